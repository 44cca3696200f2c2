import type { EngineOptions } from '../engine.ts';
import { convertedRows } from '../sql/converted_rows.ts';
import type { Tables } from '../tables.ts';
import { createDeltaFiles } from './delta_files.ts';
import type { DuckDbDriver } from './driver.ts';
import { extensionLoader } from './extensions.ts';
import { s3Reacher } from './s3.ts';
import { scanDialect } from './scan_dialect.ts';

export function createTables(driver: DuckDbDriver, options: EngineOptions): Tables {
  const load = extensionLoader(driver, options);
  return {
    reachS3: s3Reacher(driver, load),
    convert: (rows, columns) => convertedRows(rows, columns, scanDialect),
    delta: createDeltaFiles(driver, load),
    catalog: undefined,
    connect: async (address) => (await import('./databases.ts')).connect(address, driver, load),
  };
}
