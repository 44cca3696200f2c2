import { randomBytes } from 'node:crypto';
import type { DatabaseTable } from '../../engines/databases.ts';
import { messageOf, TryLaterError, UsageError } from '../../errors/errors.ts';
import { call, literal } from '../../plan/build.ts';
import { cache, countRows, filter, rowsRelation, selectColumns } from '../../plan/builders.ts';
import { columnOf, fieldOf, namesOf } from '../../plan/columns.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Schema } from '../../plan/types.ts';
import { withKeyColumns } from '../tables/key_columns.ts';
import { mergeChanges, rowsWithKeys } from '../tables/merge_changes.ts';
import { replacedBy } from '../tables/write_notes.ts';
import { alreadyPresent } from '../write_errors.ts';
import { isOnce, skippedWrite } from '../writing/file_rows.ts';
import type { Staged, WriteRequest } from '../writing/request.ts';
import { partitionsSql } from './conditions.ts';
import { ask, type Connection, columnsOf, locate, sibling, type TableColumn, tableSql } from './connection.ts';
import type { Explain } from './errors.ts';
import { declaredRows, tableSource } from './read.ts';
import { createReceipts, forgetSql, hasReceipt, type Receipt, receiptsOf, recordSql } from './receipts.ts';
import { columnsSql, guardedRows, sendableRows, targetColumn } from './stored_values.ts';

/** A write whose rows the engine has computed, and of which the database knows nothing yet. */
interface Write {
  readonly connection: Connection;
  readonly request: WriteRequest;
  readonly table: DatabaseTable;
  /** None where the table has yet to be made. */
  readonly columns: readonly TableColumn[];
  /** Picks the rows of the request's partitions. */
  readonly where: string;
  readonly receipts: readonly Receipt[] | undefined;
  readonly rows: Relation;
  readonly rowCount: number;
  /** The column of `rows` that says what a merge does with each. */
  readonly action: string | undefined;
}

const dataNames = ({ rows, action }: Pick<Write, 'rows' | 'action'>): string[] =>
  namesOf(rows).filter((name) => name !== action);

/** Makes a table beside the target, fills it, and drops it when `work` is done. */
async function withStaging(write: Write, schema: Schema, work: (staging: string) => Promise<void>): Promise<void> {
  const { connection, request, rows, action } = write;
  const { link, dialect, scope } = connection;
  const staging = sibling(write.table, `submit_staging_${randomBytes(8).toString('hex')}`);
  const name = tableSql(connection, staging);
  const keys = request.mode === 'merge' && action ? request.keys.map((key) => fieldOf(rows, key)) : [];
  await link.transact([
    `CREATE TABLE ${name} (${[...columnsSql(connection, schema), ...dialect.index(keys)].join(', ')})`,
  ]);
  try {
    await link.insert(
      staging,
      sendableRows(connection, rows, (own) => own),
    );
    await work(name);
  } finally {
    await link.transact([`DROP TABLE IF EXISTS ${name}`]).catch((error: unknown) => {
      scope.logger.warn(`Could not drop the staging table ${name}: ${messageOf(error)}`);
    });
  }
}

/** The statements that take the rows from the staging table to the target. */
function movingSql(write: Write, staging: string): string[] {
  const { connection, request, columns, rows, action } = write;
  const { dialect } = connection;
  const table = tableSql(connection, write.table);
  const pair = (name: string): readonly [string, string] => {
    const column = targetColumn(connection, name, columns);
    return [dialect.identifier(column.name), dialect.assignable(`s.${dialect.identifier(name)}`, column.type)];
  };
  const pairs = dataNames(write).map(pair);
  const insert = `INSERT INTO ${table} (${pairs.map(([name]) => name).join(', ')})
    SELECT ${pairs.map(([, value]) => value).join(', ')} FROM ${staging} AS s`;
  if (request.mode !== 'merge' || !action) return [insert];

  const is = (kind: string): string => `s.${dialect.identifier(action)} = '${kind}'`;
  const keys = [...new Set([...request.keys, ...Object.keys(request.fixed)])];
  const sameKey = keys
    .map((key) => {
      const { type } = fieldOf(rows, key);
      const [column, value] = pair(key);
      return dialect.same(`t.${column}`, type.kind === 'string' ? `s.${dialect.identifier(key)}` : value, type);
    })
    .join(' AND ');
  const updated = dataNames(write).filter((name) => !keys.includes(name));
  const matched = `SELECT count(*) FROM ${table} AS t, ${staging} AS s WHERE ${sameKey}`;
  const expected = `SELECT count(*) FROM ${staging} AS s WHERE NOT ${is('insert')}`;
  return [
    dialect.failIf(`SELECT 1 FROM (SELECT 1) AS one WHERE (${matched}) <> (${expected})`),
    dialect.delete(
      table,
      staging,
      `${sameKey} AND ${is('delete')}`,
      keys.map((key) => pair(key)[0]),
    ),
    ...(updated.length > 0
      ? [dialect.update(table, staging, `${sameKey} AND ${is('update')}`, updated.map(pair))]
      : []),
    `${insert} WHERE ${is('insert')}`,
  ];
}

async function receiptSql(write: Write): Promise<string[]> {
  const { connection, request, table, columns, rowCount } = write;
  // An append of no rows is not recorded, so that a re-run can still add the rows that came late.
  const records = rowCount > 0 ? recordSql(connection, table, write.receipts ?? [], request) : [];
  if (records.length > 0 && !write.receipts) await createReceipts(connection, table);
  return [...forgetSql(connection, table, write.receipts ?? [], request, columns.length === 0), ...records];
}

/** A new table is filled under another name where CREATE TABLE would end the transaction. */
async function createTable(write: Write): Promise<void> {
  const { connection, rows } = write;
  const { link, dialect, dataset } = connection;
  const table = tableSql(connection, write.table);
  const schema = rows.schema.map((field) => dataset.schema.find(({ name }) => name === field.name) ?? field);
  const receipts = await receiptSql(write);
  await withStaging(write, schema, (staging) =>
    link.transact(
      dialect.createsInTransaction
        ? [
            `CREATE TABLE ${table} (${columnsSql(connection, schema).join(', ')})`,
            ...receipts,
            `INSERT INTO ${table} SELECT * FROM ${staging}`,
          ]
        : [...receipts, `RENAME TABLE ${staging} TO ${table}`],
    ),
  );
}

async function changeTable(write: Write): Promise<void> {
  const { connection, request, columns, rows, where, action } = write;
  const { link, dialect } = connection;
  const table = tableSql(connection, write.table);
  if (write.rowCount === 0 && !replacedBy(request)) return;
  const before = [
    ...dialect.begin(table, request.mode !== 'append'),
    ...(await receiptSql(write)),
    ...(request.mode === 'fail_if_present' ? [dialect.failIf(`SELECT 1 FROM ${table} WHERE ${where}`)] : []),
    ...(request.mode.startsWith('overwrite') ? [`DELETE FROM ${table} WHERE ${where}`] : []),
  ];
  const target = (name: string): TableColumn => targetColumn(connection, name, columns);
  // An engine takes PostgreSQL's numeric of any length for a double.
  const isLossless = dataNames(write)
    .map(target)
    .every(({ type, scale }) => type !== 'numeric' || scale !== undefined);
  if (link.transactAndInsert && isLossless && !action) {
    return link.transactAndInsert(
      before,
      write.table,
      sendableRows(connection, rows, (name) => target(name).name),
    );
  }
  const loose = rows.schema.map((field) => ({ ...field, nullable: true }));
  return withStaging(write, loose, (staging) => link.transact([...before, ...movingSql(write, staging)]));
}

async function checkAbsent({
  connection,
  request,
  table,
  where,
}: Pick<Write, 'connection' | 'request' | 'table' | 'where'>) {
  if (request.mode !== 'fail_if_present') return;
  const found = await ask(connection, `SELECT 1 AS one FROM ${tableSql(connection, table)} WHERE ${where} LIMIT 1`);
  if (found.length > 0) throw alreadyPresent(connection.dataset, connection.dataset.location);
}

/** `explain` is for what the database says, and not for what the job's own query does. */
export async function stageWrite(connection: Connection, request: WriteRequest, explain: Explain): Promise<Staged> {
  const { dataset, scope } = connection;
  const { runner } = scope;
  const table = await locate(connection).catch(explain);
  const [columns, receipts] = await Promise.all([columnsOf(connection, table), receiptsOf(connection, table)]).catch(
    explain,
  );
  const engine = columns[0]?.unsafeEngine;
  if (engine)
    throw new UsageError(`The table ${dataset.location} is ${engine}, which has no transactions. Make it InnoDB.`);
  const source = columns.length > 0 ? await tableSource(connection, table, columns).catch(explain) : undefined;
  if (source && hasReceipt(receipts, request)) return skippedWrite(dataset);
  const where = source ? partitionsSql(connection, request.partitions, source.schema) : '';
  if (source) await checkAbsent({ connection, request, table, where }).catch(explain);

  let changes: { rows: Relation; action: string | undefined } = { rows: request.rows, action: undefined };
  if (request.mode === 'merge' && source) {
    const touched = rowsWithKeys(declaredRows(connection, source, request.partitions, explain), request);
    changes = mergeChanges(dataset, cache(touched), request);
  } else if (request.mode === 'merge') changes.rows = request.merged(rowsRelation(dataset.schema, []));
  const { action } = changes;
  const keyed = withKeyColumns(changes.rows, dataset, request.fixed, [], scope);
  columnsSql(connection, keyed.schema);
  const rows = await runner.resolve(cache(guardedRows(connection, keyed, action, source && columns)));
  const rowCount = Number((await runner.collect(countRows(rows)))[0]?.[0]);
  const write = { connection, request, table, columns, where, receipts, rows, rowCount, action };
  const kept = action ? filter(rows, call('ne', columnOf(rows, action), literal('delete'))) : rows;

  async function publish(): Promise<void> {
    try {
      await (source ? changeTable(write) : createTable(write)).catch(explain);
    } catch (error) {
      if (!(error instanceof TryLaterError) || !isOnce(request)) throw error;
      // The rival may have been another run of this very write, or this one's answer was lost.
      const now = await receiptsOf(connection, table).catch(() => undefined);
      if (!source || !hasReceipt(now, request)) throw error;
    }
  }

  return {
    rowCount,
    rows: async () => selectColumns(kept, namesOf(request.rows)),
    publish,
    discard: async () => undefined,
  };
}
