import type { Relation } from '../plan/relations.ts';
import type { Schema } from '../plan/types.ts';
import type { Tuple } from '../plan/values.ts';

/** What a frame needs from its session. */
export interface Runner {
  /** An `input` node. `open` is called once, when a plan that holds the node first runs. */
  defer(label: string, schema: Schema, open: () => Promise<Relation>): Relation;
  /** The plan with each `input` node opened, ready for the engine. */
  resolve(plan: Relation): Promise<Relation>;
  rows(plan: Relation): AsyncIterable<readonly Tuple[]>;
}
