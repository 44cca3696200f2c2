import { createHash } from 'node:crypto';
import { BadDataError, UsageError } from '../../errors/errors.ts';
import { inNamespace, toLocation } from '../binding.ts';
import type { ReadRequest } from '../storage.ts';
import { requireStore } from '../stores/store_of.ts';
import { badRowError, type Reading } from './reading.ts';

/** How many of `total` rows may be bad. */
function threshold({ dataset, option }: Reading, total: number): { readonly text: string; readonly rows: number } {
  const text = String(dataset.settings.max_bad_rows ?? '1%');
  const [, count, percent] = /^(?:(\d+)|(\d+(?:\.\d+)?) ?%)$/.exec(text) ?? [];
  if (count !== undefined) return { text, rows: Number(count) };
  if (Number(percent) <= 100) return { text, rows: (total * Number(percent)) / 100 };
  throw new UsageError(
    `${option('max_bad_rows')} is '${text}'. Give a number of rows, such as 100, or a share, such as 2%.`,
  );
}

/** Fails a read with too many bad rows, and otherwise keeps them, in one file that a re-run replaces. */
export async function quarantine(reading: Reading, request: ReadRequest, goodRows: number): Promise<void> {
  const { dataset, scope, option, badRows = [] } = reading;
  const { settings, context, baseDir } = scope;
  const total = goodRows + badRows.length;
  const most = threshold(reading, total);
  const [first] = badRows;
  if (first && badRows.length > most.rows) {
    throw new BadDataError(
      `${badRows.length} of the ${total} rows of '${dataset.name}' are bad, and ${option('max_bad_rows')} allows ${most.text}. ` +
        `The first: ${badRowError(first, dataset.format === 'parquet' ? 'row' : 'line').message}`,
    );
  }
  const path =
    dataset.settings.quarantine_path ?? `${toLocation(settings.storage.root, baseDir)}/_quarantine/${dataset.name}`;
  const { location } = inNamespace({ ...dataset, location: toLocation(path, baseDir) }, scope.namespace);
  const start = context.window.start.toISOString().replace('.000', '');
  const read = createHash('sha256')
    .update(JSON.stringify([context.job, dataset.location, request.partitions]))
    .digest('hex');
  const file = `${location}/${start.replace(/[-:]/g, '')}-${read.slice(0, 12)}.jsonl`;
  if (first) {
    const outcome = scope.dryRun ? 'A run would keep them in' : 'They are in';
    scope.logger.warn(
      `Set aside ${badRows.length} of the ${total} rows of '${dataset.name}' as bad. ${outcome} ${file}.`,
    );
  }
  if (scope.dryRun) return;
  const store = await requireStore(location, settings.storage, option('quarantine_path'));
  const lines = badRows.map(
    (row) => `${JSON.stringify({ version: 1, job: context.job, window_start: start, ...row })}\n`,
  );
  await (first ? store.put(file, lines.join('')) : store.remove(file));
}
