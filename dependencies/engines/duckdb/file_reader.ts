import type { EngineOptions } from '../engine.ts';
import type { FileReader } from '../file_reader.ts';
import type { DuckDbDriver } from './driver.ts';

export function createFileReader(_driver: DuckDbDriver, _options: EngineOptions): FileReader {
  throw new Error('TODO');
}
