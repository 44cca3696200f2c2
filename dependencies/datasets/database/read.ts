import type { DatabaseTable } from '../../engines/databases.ts';
import type { WantedColumn } from '../../engines/tables.ts';
import { call, literal } from '../../plan/build.ts';
import { project } from '../../plan/builders.ts';
import { columnOf } from '../../plan/columns.ts';
import type { Expression } from '../../plan/expressions.ts';
import type { Need } from '../../plan/narrowing.ts';
import type { Relation } from '../../plan/relations.ts';
import { type DataType, isFloating, isIntegral, isNested, type Schema, STRING } from '../../plan/types.ts';
import type { Found, PartitionValues } from '../storage.ts';
import { wantedColumns } from '../tables/declared_rows.ts';
import { chosenPartitions, keyColumns, partitionOf, uniquePartitions } from '../tables/key_columns.ts';
import type { Partitions } from '../tables/write_notes.ts';
import { partitionsSql, predicateSql } from './conditions.ts';
import { ask, type Connection, columnsOf, locate, type TableColumn, tableSql } from './connection.ts';
import type { Dialect } from './dialect.ts';
import type { Explain } from './errors.ts';

/** A table or a query, and its columns as the engine finds them. */
export interface Source {
  readonly from: string;
  readonly schema: Schema;
}

async function describe({ link }: Connection, from: string): Promise<Schema> {
  return (await link.query(`SELECT * FROM ${from} WHERE 1 = 0`)).schema;
}

/** An engine may take MySQL's text for bytes, if its collation is a binary one. */
export async function tableSource(
  connection: Connection,
  table: DatabaseTable,
  columns: readonly TableColumn[],
): Promise<Source> {
  const from = tableSql(connection, table);
  const isText = (name: string): boolean => columns.some((own) => own.name === name && /(char|text)$/.test(own.type));
  const schema = await describe(connection, from);
  return { from, schema: schema.map((field) => (isText(field.name) ? { ...field, type: STRING } : field)) };
}

/** `undefined` if there is no such table. */
export async function openSource(connection: Connection): Promise<Source | undefined> {
  const { query } = connection.dataset.settings;
  if (query !== undefined) {
    const from = `(${query.replace(/[;\s]+$/, '')}\n) submit_query`;
    return { from, schema: await describe(connection, from) };
  }
  const table = await locate(connection);
  const columns = await columnsOf(connection, table);
  return columns.length > 0 ? tableSource(connection, table, columns) : undefined;
}

/** Drivers round decimals, and shift times by their own zone or calendar. They leave text alone. */
function comesAsText(dialect: Dialect, stored: DataType, wanted: DataType): boolean {
  if (dialect.isUntyped) return true;
  if (isNested(stored) || stored.kind === 'binary') return false;
  if (stored.kind === 'boolean') return wanted.kind !== 'boolean';
  if (isFloating(stored)) return !isFloating(wanted);
  return !(isIntegral(stored) && isIntegral(wanted));
}

/** A database's text for a value, in the plain spelling of its declared type. */
function respelt(text: Expression, wanted: DataType, dialect: Dialect): Expression {
  const is = (value: string): Expression => call('eq', text, literal(value));
  if (wanted.kind === 'boolean') return call('when', is('1'), literal('true'), is('0'), literal('false'), text);
  if (isIntegral(wanted)) return call('regexp_replace', text, literal('[.]0+$'), literal(''));
  if (wanted.kind === 'timestamp_ntz') return call('regexp_replace', text, literal('[+]00$'), literal(''));
  return wanted.kind === 'binary' && dialect.isUntyped ? call('unhex', text) : text;
}

async function fetchRows(
  connection: Connection,
  source: Source,
  columns: readonly WantedColumn[],
  where: string,
  need: Need,
) {
  const { dialect, link, scope } = connection;
  const fetched = columns.flatMap(({ field, stored }, at) =>
    stored && need.columns.has(field.name)
      ? [{ alias: `c${at}`, field, stored, isText: comesAsText(dialect, stored.type, field.type) }]
      : [],
  );
  const list = fetched.map(({ alias, field, stored, isText }) => {
    const column = dialect.identifier(stored.name);
    return `${isText ? dialect.asText(column, field.type) : column} AS ${alias}`;
  });
  const pushed = need.predicates.flatMap((predicate) => {
    const stored = columns.find(({ field }) => field.name === predicate.column)?.stored;
    return (stored && predicateSql(predicate, stored, dialect)) ?? [];
  });
  const raw = await link.query(
    `SELECT ${list.join(', ') || '1 AS c0'} FROM ${source.from} WHERE ${[where, ...pushed].join(' AND ')}`,
  );
  const values = fetched.map(({ alias, field, isText }) => {
    const value = columnOf(raw, alias);
    return [field.name, isText ? respelt(value, field.type, dialect) : value] as const;
  });
  const rows = values.length > 0 ? project(raw, values) : raw;
  const storedAs = (name: string) => (values.length > 0 ? rows.schema.find((own) => own.name === name) : undefined);
  return (await scope.engine.tables()).convert(
    rows,
    columns.map((column) => ({ ...column, stored: storedAs(column.field.name) })),
  );
}

/** The dataset's rows in these partitions. The database is asked only for what the plan around them needs. */
export function declaredRows(
  connection: Connection,
  source: Source,
  partitions: Partitions,
  explain: Explain,
): Relation {
  const { dataset, scope } = connection;
  const columns = wantedColumns(dataset, source.schema, scope);
  const where = partitionsSql(connection, partitions, source.schema);
  const narrow = (need: Need): Promise<Relation> => fetchRows(connection, source, columns, where, need).catch(explain);
  return Object.freeze({ kind: 'input', id: 0, label: dataset.name, schema: dataset.schema, narrow });
}

export async function presentIn(
  connection: Connection,
  source: Source,
  wanted: Partitions,
): Promise<PartitionValues[]> {
  const { dataset, dialect } = connection;
  if (dataset.partitionBy.length === 0) return [{}];
  const texts = keyColumns(dataset, source.schema).map(({ name }) => dialect.asText(dialect.identifier(name), STRING));
  const keys = [...texts, ...texts.map(dialect.exactly)].map((sql, at) => `${sql} AS k${at}`);
  const where = partitionsSql(connection, wanted, source.schema);
  const rows = await ask(connection, `SELECT DISTINCT ${keys.join(', ')} FROM ${source.from} WHERE ${where}`);
  const asSparkSpells = (text: string | null, at: number): string | null => {
    const kind = dataset.partitionBy[at]?.column?.type.kind;
    if (kind === 'boolean' && text !== null) return String(text === '1' || text === 'true');
    return text !== null && kind?.startsWith('timestamp')
      ? text.replace(/\+00$/, '').replace(/\.0+$|(\.\d*[1-9])0+$/, '$1')
      : text;
  };
  return uniquePartitions(rows.map((row) => partitionOf(dataset, row.map(asSparkSpells))));
}

export async function readSource(
  connection: Connection,
  wanted: Partitions,
  explain: Explain,
): Promise<Found | undefined> {
  const source = await openSource(connection);
  if (!source) return undefined;
  const { chosen, narrowed } = chosenPartitions(
    connection.dataset,
    await presentIn(connection, source, wanted),
    wanted,
  );
  if (chosen.length === 0 && wanted !== 'all') return undefined;
  return { rows: declaredRows(connection, source, narrowed, explain), partitions: chosen, modified: undefined };
}
