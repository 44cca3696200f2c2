// The table `submit_writes` records appends and merges, in the very transactions that make them.
import { createHash } from 'node:crypto';
import type { DatabaseTable } from '../../engines/databases.ts';
import { UsageError } from '../../errors/errors.ts';
import { STRING } from '../../plan/types.ts';
import { covers, type Partitions, replacedBy } from '../tables/write_notes.ts';
import { isOnce } from '../writing/file_rows.ts';
import type { WriteRequest } from '../writing/request.ts';
import { ask, type Connection, columnsOf, sibling, tableSql } from './connection.ts';

const NAME = 'submit_writes';
const FORMAT_VERSION = '1';
const COLUMNS = `receipt VARCHAR(64) NOT NULL PRIMARY KEY, format_version INTEGER NOT NULL,
  table_name VARCHAR(255) NOT NULL, write_id VARCHAR(64) NOT NULL, partitions TEXT NOT NULL, run_id VARCHAR(255) NOT NULL`;

/** Each merge takes the next number, so that of two which started from the same rows only one can commit. */
const MERGE = /^merge (\d+)$/;

export interface Receipt {
  readonly writeId: string;
  readonly partitions: Partitions;
}

const keyOf = (table: DatabaseTable, writeId: string): string =>
  createHash('sha256')
    .update(`${table.at(-1)}\n${writeId}`)
    .digest('hex');

/** `undefined` where the schema has no table of receipts yet. */
export async function receiptsOf(connection: Connection, table: DatabaseTable): Promise<Receipt[] | undefined> {
  const { dialect } = connection;
  const own = sibling(table, NAME);
  if ((await columnsOf(connection, own)).length === 0) return undefined;
  const list = ['format_version', 'write_id', 'partitions'].map((name) => `${dialect.asText(name, STRING)} AS ${name}`);
  const where = dialect.same('table_name', dialect.text(table.at(-1) ?? ''), STRING);
  const rows = await ask(connection, `SELECT ${list.join(', ')} FROM ${tableSql(connection, own)} WHERE ${where}`);
  return rows.map(([version, writeId, partitions]) => {
    if (version === FORMAT_VERSION) return { writeId: writeId ?? '', partitions: JSON.parse(partitions ?? '') };
    throw new UsageError(`${NAME} was written by a newer job-submitter (format ${version}). Upgrade this one.`);
  });
}

export function hasReceipt(receipts: readonly Receipt[] | undefined, request: WriteRequest): boolean {
  return isOnce(request) && (receipts ?? []).some(({ writeId }) => writeId === request.writeId);
}

export async function createReceipts(connection: Connection, table: DatabaseTable): Promise<void> {
  const own = sibling(table, NAME);
  try {
    await connection.link.transact([`CREATE TABLE IF NOT EXISTS ${tableSql(connection, own)} (${COLUMNS})`]);
  } catch (error) {
    // Two writers may both have found it absent.
    if ((await columnsOf(connection, own)).length === 0) throw error;
  }
}

/** Drops the receipts of rows that are gone: those that the write replaces, or all if the table was dropped. */
export function forgetSql(
  connection: Connection,
  table: DatabaseTable,
  receipts: readonly Receipt[],
  request: WriteRequest,
  isNew: boolean,
): string[] {
  const replaced = isNew ? 'all' : replacedBy(request);
  const gone = receipts.filter(
    ({ writeId, partitions }) => replaced && !MERGE.test(writeId) && covers(replaced, partitions),
  );
  const keys = gone.map(({ writeId }) => `'${keyOf(table, writeId)}'`);
  return keys.length > 0
    ? [`DELETE FROM ${tableSql(connection, sibling(table, NAME))} WHERE receipt IN (${keys.join(', ')})`]
    : [];
}

/** Fails on the primary key if a rival has made this write, or any merge since `receipts` were read. */
export function recordSql(
  connection: Connection,
  table: DatabaseTable,
  receipts: readonly Receipt[],
  request: WriteRequest,
): string[] {
  const { dialect, scope } = connection;
  const merges = receipts.reduce((most, { writeId }) => Math.max(most, Number(MERGE.exec(writeId)?.[1] ?? 0)), 0);
  const ids = [
    ...(isOnce(request) ? [request.writeId] : []),
    ...(request.mode === 'merge' ? [`merge ${merges + 1}`] : []),
  ];
  return ids.map((writeId) => {
    const partitions = JSON.stringify(MERGE.test(writeId) ? 'all' : request.partitions);
    const texts = [table.at(-1) ?? '', writeId, partitions, scope.context.runId].map(dialect.text);
    return `INSERT INTO ${tableSql(connection, sibling(table, NAME))} (receipt, format_version, table_name, write_id, partitions, run_id)
      VALUES ('${keyOf(table, writeId)}', ${FORMAT_VERSION}, ${texts.join(', ')})`;
  });
}
