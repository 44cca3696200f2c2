import type { DatabaseAddress, DatabaseLink, DatabaseTable } from '../../engines/databases.ts';
import { UsageError } from '../../errors/errors.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';
import { tableParts } from '../tables/table_names.ts';
import type { Dialect } from './dialect.ts';
import { mysql } from './mysql.ts';
import { postgres } from './postgres.ts';
import { sqlite } from './sqlite.ts';

const DIALECTS: Record<DatabaseAddress['kind'], Dialect> = { postgres, mysql, sqlite };

/** One dataset's way to its database. */
export interface Connection {
  readonly dataset: BoundDataset;
  readonly dialect: Dialect;
  readonly link: DatabaseLink;
  readonly scope: Scope;
}

/** A column as the database describes it. */
export interface TableColumn {
  readonly name: string;
  readonly type: string;
  /** How many digits it keeps after the point, and of a second. */
  readonly scale: number | undefined;
  readonly secondDigits: number | undefined;
  /** Its table's storage engine, if that has no transactions. */
  readonly unsafeEngine: string | undefined;
}

const LINKS = new WeakMap<Scope['engine'], Map<string, Promise<DatabaseLink>>>();

/** A run opens each database once. */
export async function connect(dataset: BoundDataset, address: DatabaseAddress, scope: Scope): Promise<Connection> {
  const links = LINKS.get(scope.engine) ?? new Map<string, Promise<DatabaseLink>>();
  const key = JSON.stringify(address);
  const open = async (): Promise<DatabaseLink> => {
    try {
      const link = await (await scope.engine.tables()).connect(address);
      scope.onClose(link.close);
      return link;
    } catch (error) {
      links.delete(key);
      throw error;
    }
  };
  const link = links.get(key) ?? open();
  LINKS.set(scope.engine, links.set(key, link));
  return { dataset, dialect: DIALECTS[address.kind], link: await link, scope };
}

/** The rows of a query whose columns are all text. */
export async function ask({ link, scope }: Connection, sql: string): Promise<(string | null)[][]> {
  const rows = await scope.runner.collect(await link.query(sql));
  return rows.map((row) => row.map((value) => (value === null ? null : String(value))));
}

export const tableSql = ({ dialect }: Connection, table: DatabaseTable): string =>
  table.map(dialect.identifier).join('.');

export const sibling = (table: DatabaseTable, name: string): DatabaseTable => [...table.slice(0, -1), name];

/** The dataset's table, with its schema. */
export async function locate(connection: Connection): Promise<DatabaseTable> {
  const { dataset, dialect } = connection;
  const parts = tableParts(dataset, dialect.schemaQuery ? 2 : 1, dialect.fold);
  if (!dialect.schemaQuery || parts.length > 1) return parts;
  const schema = (await ask(connection, dialect.schemaQuery(parts[0] ?? '')))[0]?.[0];
  if (schema) return [schema, ...parts];
  throw new UsageError(`The user of dataset '${dataset.name}' has no schema. Write its table as SCHEMA.TABLE.`);
}

/** None, if there is no such table. */
export async function columnsOf(connection: Connection, table: DatabaseTable): Promise<TableColumn[]> {
  const number = (text: string | null | undefined): number | undefined => (text ? Number(text) : undefined);
  return (await ask(connection, connection.dialect.columnsQuery(table))).map(([name, type, scale, digits, engine]) => ({
    name: name ?? '',
    type: type ?? '',
    scale: number(scale),
    secondDigits: number(digits),
    unsafeEngine: engine || undefined,
  }));
}
