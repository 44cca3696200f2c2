import type { DataFileScan, DeltaFiles } from '../../engines/tables.ts';
import { UsageError } from '../../errors/errors.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Field, Schema } from '../../plan/types.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset, PartitionValues } from '../storage.ts';
import type { Store } from '../stores/store.ts';
import { requireStore } from '../stores/store_of.ts';
import { keyColumns, partitionOf } from '../tables/key_columns.ts';
import { type AddFile, locationOf } from './actions.ts';
import { mapsColumns } from './features.ts';
import { LOG_FOLDER, type Log, loadSnapshot } from './log.ts';
import { fieldsOf, usableFields } from './schema.ts';
import type { Snapshot } from './snapshot.ts';

/** The names that Delta's writers give to data files, which lie there before the first commit does. */
const DELTA_FILE = /^part-\d{5}-[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\.c000\./;

export async function openLog(root: string, engine: DeltaFiles, scope: Pick<Scope, 'settings'>): Promise<Log> {
  const store = await requireStore(root, scope.settings.storage, 'A Delta table');
  return { store, root, readRecords: engine.readRecords };
}

async function otherData(store: Store, folder: string): Promise<string | undefined> {
  for (const { name, isFolder } of await store.list(folder)) {
    if (/^[_.]/.test(name) || DELTA_FILE.test(name)) continue;
    const found = isFolder ? await otherData(store, `${folder}/${name}`) : `${folder}/${name}`;
    if (found) return found;
  }
  return undefined;
}

/** Like `loadSnapshot`, but a folder of plain files is a mistake, and not a table that has yet to be made. */
export async function openTable(log: Log, asOf?: number | Date): Promise<Snapshot | undefined> {
  const { store, root } = log;
  const table = await loadSnapshot(log, asOf);
  if (table) return table;
  const other = (await store.stat(root))?.isFolder === false ? root : await otherData(store, root);
  if (other === undefined) return undefined;
  const madeMeanwhile = await loadSnapshot(log, asOf);
  if (madeMeanwhile) return madeMeanwhile;
  throw new UsageError(
    `${root} is no Delta table: it has no ${LOG_FOLDER}, yet it holds ${other}. ` +
      "Give the dataset another path, or the format of those files. Spark's CONVERT TO DELTA makes a table of them.",
  );
}

export const schemaOfTable = (table: Snapshot): Schema => usableFields(fieldsOf(table.metadata));

/** As Spark casts it to text. The log may also spell a timestamp with `T` and `Z`, and pad its fraction. */
function partitionText(text: string | null | undefined, { type }: Field): string | null {
  if (!text) return null;
  if (type.kind !== 'timestamp' && type.kind !== 'timestamp_ntz') return text;
  return text
    .replace('T', ' ')
    .replace(/Z$/, '')
    .replace(/(\.\d*?)0*$/, '$1')
    .replace(/\.$/, '');
}

/** A file's partition values by their columns' names. With column mapping, the log has them by physical names. */
function partitionValuesOf(table: Snapshot): (file: AddFile) => AddFile['partitionValues'] {
  if (!mapsColumns(table)) return (file) => file.partitionValues;
  const names = fieldsOf(table.metadata)
    .filter(({ name }) => table.metadata.partitionColumns.includes(name))
    .map(({ name, metadata }) => [name, String(metadata?.['delta.columnMapping.physicalName'])] as const);
  return (file) => Object.fromEntries(names.map(([name, physical]) => [name, file.partitionValues[physical] ?? null]));
}

/** Tells a file's partition, if the log knows it: the table is partitioned by each of the dataset's keys. */
export function partitionReader(
  dataset: BoundDataset,
  table: Snapshot,
): ((file: AddFile) => PartitionValues) | undefined {
  const columns = keyColumns(dataset, schemaOfTable(table));
  if (columns.some(({ name }) => !table.metadata.partitionColumns.includes(name))) return undefined;
  const valuesOf = partitionValuesOf(table);
  return (file) =>
    partitionOf(
      dataset,
      columns.map((column) => partitionText(valuesOf(file)[column.name], column)),
    );
}

export const needsExtension = (table: Snapshot, files: readonly AddFile[]): boolean =>
  files.some((file) => file.deletionVector) || (files.length > 0 && mapsColumns(table));

function scanOf(table: Snapshot, files: readonly AddFile[]): DataFileScan {
  const valuesOf = partitionValuesOf(table);
  return {
    files: files.map((file) => ({ location: locationOf(file.path, table.root), partition: valuesOf(file) })),
    schema: schemaOfTable(table),
    partitionColumns: table.metadata.partitionColumns,
  };
}

export function scanFiles(
  engine: DeltaFiles,
  table: Snapshot,
  files: readonly AddFile[],
  positionColumn?: string,
): Relation {
  return engine.scanFiles({ ...scanOf(table, files), ...(positionColumn && { positionColumn }) });
}

export async function scanTable(engine: DeltaFiles, table: Snapshot): Promise<Relation> {
  const files = [...table.files.values()];
  if (!needsExtension(table, files)) return scanFiles(engine, table, files);
  // Without column mapping, the extension knows the partitions and can skip files by them.
  const scan = { ...scanOf(table, files), ...(!mapsColumns(table) && { partitionColumns: [] }) };
  return engine.scanTable(table.root, table.version, scan);
}
