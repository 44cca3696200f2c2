import type { Relation } from '../../plan/relations.ts';
import type { Schema } from '../../plan/types.ts';
import type { Tuple } from '../../plan/values.ts';
import type { Driver } from '../driver.ts';
import type { EngineOptions } from '../engine.ts';

/** What the other parts of this engine build on. */
export interface DuckDbDriver extends Driver {
  /** The plan as one SELECT, with its local rows uploaded and its UDFs registered. */
  prepare(plan: Relation): Promise<string>;
  /** Runs a statement once, and gives its rows. */
  execute(sql: string): Promise<readonly Tuple[]>;
  describe(sql: string): Promise<Schema>;
}

export async function openDriver(_options: EngineOptions): Promise<DuckDbDriver> {
  throw new Error('TODO');
}
