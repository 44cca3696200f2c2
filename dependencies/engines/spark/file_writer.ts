import type { EngineOptions } from '../engine.ts';
import type { FileWriter } from '../file_writer.ts';
import type { SparkDriver } from './driver.ts';

export function createFileWriter(_driver: SparkDriver, _options: EngineOptions): FileWriter {
  throw new Error('TODO');
}
