import type { Engine, EngineOptions } from '../engine.ts';
import { openDriver } from './driver.ts';

export async function open(options: EngineOptions): Promise<Engine> {
  const driver = await openDriver(options);
  return {
    driver,
    fileReader: async () => (await import('./file_reader.ts')).createFileReader(driver),
    fileWriter: async () => (await import('./file_writer.ts')).createFileWriter(driver, options),
    tables: async () => (await import('./tables.ts')).createTables(driver, options),
  };
}
