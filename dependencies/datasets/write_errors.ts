import { UsageError } from '../errors/errors.ts';
import type { BoundDataset } from './storage.ts';

/** For mode `fail_if_present`. `where` is the folder or table that holds the data. */
export function alreadyPresent(dataset: Pick<BoundDataset, 'name'>, where: string): UsageError {
  return new UsageError(
    `Dataset '${dataset.name}' already has data in ${where}, and the write's mode is fail_if_present. ` +
      "Remove that data, or write with mode 'overwrite_window' to replace it.",
  );
}
