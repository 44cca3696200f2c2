import type { Expression } from '../plan/expressions.ts';
import type { Relation } from '../plan/relations.ts';
import type { Tuple } from '../plan/values.ts';

export interface SqlRequest {
  /** One text for all engines, or one for each. Parameters are written `:name`. */
  readonly text: string | Readonly<Record<string, string>>;
  /** Constants. */
  readonly parameters: ReadonlyMap<string, Expression>;
  readonly tables: ReadonlyMap<string, Relation>;
}

/** Runs plans that hold no `input` node. Calls may overlap. */
export interface Driver {
  /** The plan's rows, in batches, as the engine yields them. */
  rows(plan: Relation): AsyncIterable<readonly Tuple[]>;
  /** Computes the plan once, and gives a plan that reads the result. */
  cache(plan: Relation): Promise<Relation>;
  /** The SQL that the plan compiles to, and the engine's own plan for it. */
  explain(plan: Relation): Promise<string>;
  /** A user's query as a plan, with the schema that the engine finds for it. */
  sql(request: SqlRequest): Promise<Relation>;
  close(): Promise<void>;
}
