import type { EngineOptions } from '../engine.ts';
import type { FileReader } from '../file_reader.ts';
import type { SparkDriver } from './driver.ts';

export function createFileReader(_driver: SparkDriver, _options: EngineOptions): FileReader {
  throw new Error('TODO');
}
