import type { EngineOptions } from '../engine.ts';
import type { Tables } from '../tables.ts';
import type { DuckDbDriver } from './driver.ts';

export function createTables(_driver: DuckDbDriver, _options: EngineOptions): Tables {
  throw new Error('TODO');
}
