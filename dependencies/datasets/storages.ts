import type { Format } from './declaration.ts';
import type { BoundDataset, Storage } from './storage.ts';

const files = async (): Promise<Storage> => (await import('./files/file_storage.ts')).fileStorage;

const STORAGES: Record<Format, () => Promise<Storage>> = {
  parquet: files,
  csv: files,
  json: files,
  jsonl: files,
  delta: async () => (await import('./delta/storage.ts')).deltaStorage,
  database: async () => (await import('./database/storage.ts')).databaseStorage,
  catalog: async () => (await import('./managed/catalog.ts')).catalogStorage,
};

/** The storage of a dataset's format, which is loaded only now. */
export function storageOf(dataset: BoundDataset): Promise<Storage> {
  return STORAGES[dataset.format]();
}
