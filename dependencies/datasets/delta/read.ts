import type { DeltaFiles } from '../../engines/tables.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset, Found } from '../storage.ts';
import { columnFor, declaredRows } from '../tables/declared_rows.ts';
import { chosenPartitions, inPartitions, isAmong, partitionsIn, uniquePartitions } from '../tables/key_columns.ts';
import { asOf } from '../tables/time_travel.ts';
import { type Partitions, withEmptyPartitions } from '../tables/write_notes.ts';
import type { CommitInfo } from './actions.ts';
import { refusal } from './features.ts';
import { commitInfos, type Log } from './log.ts';
import { fieldsOf, usableFields } from './schema.ts';
import type { Snapshot } from './snapshot.ts';
import { needsExtension, openLog, openTable, partitionReader, scanFiles, scanTable } from './table.ts';

/** Each table as a run last read or wrote it, against which the run's overwrite is checked for conflicts. */
const SEEN = new WeakMap<Scope['ledger'], Map<string, Snapshot>>();

export function seenTables({ ledger }: Pick<Scope, 'ledger'>): Map<string, Snapshot> {
  const seen = SEEN.get(ledger) ?? new Map<string, Snapshot>();
  SEEN.set(ledger, seen);
  return seen;
}

/** A column of a type that frames lack is left out of the table's rows, and must not pass for an absent one. */
export function checkTypes(table: Snapshot, action: string, isNeeded: (name: string) => boolean): void {
  const odd = fieldsOf(table.metadata).find((field) => usableFields([field]).length === 0 && isNeeded(field.name));
  if (odd) throw refusal(table.root, action, `the type ${JSON.stringify(odd.type)} (column ${odd.name})`);
}

async function historyOf(log: Log, table: Snapshot): Promise<CommitInfo[]> {
  const history: CommitInfo[] = [];
  for await (const info of commitInfos(log, 0, table.version)) history.push(info);
  return history;
}

/** The table at the version that the dataset asks for, and at least those of its partitions that are wanted. */
export async function findTable(dataset: BoundDataset, wanted: Partitions, engine: DeltaFiles, scope: Scope) {
  const log = await openLog(dataset.location, engine, scope);
  const table = await openTable(log, asOf(dataset, scope));
  if (!table) return undefined;
  if (dataset.partitionBy.length === 0) return { table, present: [{}] };
  const partitionOf = partitionReader(dataset, table);
  const filled = partitionOf
    ? uniquePartitions(Array.from(table.files.values(), partitionOf))
    : await partitionsIn(dataset, inPartitions(dataset, await scanTable(engine, table), wanted), scope);
  return { table, present: await withEmptyPartitions(filled, wanted, () => historyOf(log, table)) };
}

export async function readTable(
  dataset: BoundDataset,
  wanted: Partitions,
  engine: DeltaFiles,
  scope: Scope,
): Promise<Found | undefined> {
  const found = await findTable(dataset, wanted, engine, scope);
  if (!found) return undefined;
  const { table, present } = found;
  if (asOf(dataset, scope) === undefined) seenTables(scope).set(table.root, table);
  checkTypes(table, 'read it', (name) => columnFor(name, dataset.schema) !== undefined);
  const { chosen, narrowed } = chosenPartitions(dataset, present, wanted);
  if (chosen.length === 0 && wanted !== 'all') return undefined;

  const partitionOf = partitionReader(dataset, table);
  const files = [...table.files.values()].filter((file) => !partitionOf || isAmong(partitionOf(file), narrowed));
  const isWhole = partitionOf && !needsExtension(table, files);
  const rows = isWhole
    ? scanFiles(engine, table, files)
    : inPartitions(dataset, await scanTable(engine, table), narrowed);
  const newest = files.reduce((time, file) => Math.max(time, file.modificationTime), 0);
  const rowCount = files.reduce((sum, { stats }) => sum + Number(/"numRecords":\s*(\d+)/.exec(stats ?? '')?.[1]), 0);
  return {
    rows: await declaredRows(dataset, rows, scope),
    partitions: chosen,
    modified: newest ? new Date(newest) : undefined,
    ...(isWhole && !Number.isNaN(rowCount) && { rowCount }),
  };
}
