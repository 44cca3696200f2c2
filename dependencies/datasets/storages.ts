import { UsageError } from '../errors/errors.ts';
import type { Format } from './declaration.ts';
import type { BoundDataset, Storage } from './storage.ts';

const files = async (): Promise<Storage> => (await import('./files/file_storage.ts')).fileStorage;

const STORAGES: Partial<Record<Format, () => Promise<Storage>>> = {
  parquet: files,
  csv: files,
  json: files,
  jsonl: files,
};

/** The storage of a dataset's format, which is loaded only now. */
export async function storageOf(dataset: BoundDataset): Promise<Storage> {
  const load = STORAGES[dataset.format];
  if (!load) throw new UsageError(`Dataset '${dataset.name}': the format ${dataset.format} is not available.`);
  return load();
}
