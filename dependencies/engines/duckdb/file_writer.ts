import type { EngineOptions } from '../engine.ts';
import type { FileWriter } from '../file_writer.ts';
import type { DuckDbDriver } from './driver.ts';

export function createFileWriter(_driver: DuckDbDriver, _options: EngineOptions): FileWriter {
  throw new Error('TODO');
}
