import type { Relation } from '../plan/relations.ts';

export interface ServerAddress {
  readonly kind: 'postgres' | 'mysql';
  readonly host: string;
  readonly port: number;
  readonly database: string;
  readonly user: string | undefined;
  readonly password: string | undefined;
  /** What follows the `?` of the URL, without credentials. */
  readonly parameters: Readonly<Record<string, string>>;
}

export type DatabaseAddress = ServerAddress | { readonly kind: 'sqlite'; readonly file: string };

/** A table's name, after that of its schema if it has one. */
export type DatabaseTable = readonly string[];

/** An engine's way to one database. All SQL is in the database's own dialect, and runs with UTC as its time zone. */
export interface DatabaseLink {
  /** A query's rows. The database is sent this query and no more, so its collations decide nothing else. */
  query(sql: string): Promise<Relation>;
  /** Runs the statements as one transaction. */
  transact(statements: readonly string[]): Promise<void>;
  /** Adds rows to a table, matching columns by name. A failure may leave some of them there. */
  insert(table: DatabaseTable, rows: Relation): Promise<void>;
  /** The statements and then the insert as one transaction, where the engine can do so. */
  readonly transactAndInsert?: (statements: readonly string[], table: DatabaseTable, rows: Relation) => Promise<void>;
  close(): Promise<void>;
}
