import type { EngineOptions } from '../engine.ts';
import type { Tables } from '../tables.ts';
import type { DuckDbDriver } from './driver.ts';
import { extensionLoader } from './extensions.ts';
import { s3Reacher } from './s3.ts';

export function createTables(driver: DuckDbDriver, options: EngineOptions): Tables {
  const load = extensionLoader(driver, options);
  return { reachS3: s3Reacher(driver, load) };
}
