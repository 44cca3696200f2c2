import type { Relation } from '../plan/relations.ts';
import type { Schema } from '../plan/types.ts';
import type { Tuple } from '../plan/values.ts';

/** What a frame needs from its session. */
export interface Runner {
  /** An `input` node. `open` is called once, when a plan that holds the node first runs. */
  defer(label: string, schema: Schema, open: () => Promise<Relation>): Relation;
  /** The plan with each `input` node opened and each `cache` node computed, ready for the engine. */
  resolve(plan: Relation): Promise<Relation>;
  rows(plan: Relation): AsyncIterable<readonly Tuple[]>;
  collect(plan: Relation): Promise<Tuple[]>;
  /** The plan's SQL and the engine's own plan for it. It opens inputs, but computes no cache. */
  explain(plan: Relation): Promise<string>;
  /** Runs one of a job's actions, so that the run notices if it is never awaited. */
  track<T>(label: string, work: () => Promise<T>): Promise<T>;
}
