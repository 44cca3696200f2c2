import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ParquetFile } from '../../engines/file_writer.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Schema } from '../../plan/types.ts';
import { at } from '../commit/site.ts';
import { partitionPath } from '../partition_paths.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';
import { columnFor } from '../tables/declared_rows.ts';
import { type AddFile, encodePath, locationOf } from './actions.ts';
import type { Log } from './log.ts';
import { statisticsJson } from './statistics.ts';

const AT_ONCE = 8;
const INDEXED_COLUMNS = 32;

export interface NewFiles {
  readonly files: readonly AddFile[];
  readonly rowCount: number;
}

/** An instant is spelt with its zone, or each reader would take it in its own. */
function partitionValues({ partition }: ParquetFile, schema: Schema): AddFile['partitionValues'] {
  const isInstant = (key: string): boolean =>
    schema.some(({ name, type }) => name === key && type.kind === 'timestamp');
  const iso = (text: string): string => `${text.replace(' ', 'T')}${text.includes('.') ? '' : '.'}`.padEnd(26, '0');
  return Object.fromEntries(
    Object.entries(partition).map(([key, text]) => [key, text !== null && isInstant(key) ? `${iso(text)}Z` : text]),
  );
}

/** For files that no commit names. */
export async function removeFiles({ store, root }: Log, files: readonly AddFile[]): Promise<void> {
  for (const { path } of files) await store.remove(locationOf(path, root));
}

/** Puts the rows into the table's folder, where no reader sees them until a commit names them. */
export async function writeFiles(
  log: Log,
  dataset: BoundDataset,
  rows: Relation,
  partitionBy: readonly string[],
  scope: Scope,
): Promise<NewFiles> {
  const { store, root } = log;
  const { compression = 'snappy' } = dataset.settings;
  const personal = dataset.personal.map((name) => columnFor(name, rows.schema)?.name);
  const indexed = rows.schema.filter(({ name }) => !personal.includes(name)).slice(0, INDEXED_COLUMNS);
  const scratch = store.rename ? `${root}/_staging_${randomUUID()}` : await mkdtemp(join(tmpdir(), 'submit-write-'));
  const files: AddFile[] = [];

  async function place(file: ParquetFile, number: number): Promise<void> {
    const codec = compression === 'none' ? '' : `.${compression}`;
    const name = `part-${String(number % 100_000).padStart(5, '0')}-${randomUUID()}.c000${codec}.parquet`;
    const path = at(partitionPath(file.partition), name);
    await (store.rename ?? store.upload)(file.location, at(root, path));
    files.push({
      path: encodePath(path),
      partitionValues: partitionValues(file, rows.schema),
      size: file.size,
      modificationTime: Date.now(),
      dataChange: true,
      stats: statisticsJson(file, indexed),
    });
  }

  try {
    const writer = await scope.engine.fileWriter();
    const all = await writer.writeParquet({ rows, folder: `${scratch}/files`, partitionBy, compression });
    const written = all.filter((file) => file.rowCount > 0);
    for (let start = 0; start < written.length; start += AT_ONCE) {
      scope.signal.throwIfAborted();
      const batch = written.slice(start, start + AT_ONCE).map((file, offset) => place(file, start + offset));
      await Promise.allSettled(batch);
      await Promise.all(batch);
    }
    return { files, rowCount: written.reduce((sum, file) => sum + file.rowCount, 0) };
  } catch (error) {
    await removeFiles(log, files).catch(() => undefined);
    throw error;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
