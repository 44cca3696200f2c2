import type { EngineOptions } from '../engine.ts';
import type { Tables } from '../tables.ts';
import type { SparkDriver } from './driver.ts';

export function createTables(_driver: SparkDriver, _options: EngineOptions): Tables {
  throw new Error('TODO');
}
