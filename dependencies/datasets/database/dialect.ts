import type { DataType } from '../../plan/types.ts';
import type { Value } from '../../plan/values.ts';

/** The SQL of one kind of database. Arguments called `sql` are SQL already. */
export interface Dialect {
  readonly name: string;
  identifier(name: string): string;
  text(text: string): string;
  /** What the database makes of a name without quotes. */
  fold(name: string): string;
  /** A query for the schema that an unqualified table is in or would be made in; nothing where there are no schemas. */
  readonly schemaQuery: ((table: string) => string) | undefined;
  /**
   * A query with a row for each of a table's columns, all as text: name, type, scale, digits of a second, and the
   * storage engine if that has no transactions.
   */
  columnsQuery(table: readonly string[]): string;
  /** The type of a column that we make; `undefined` if the database has none for it. */
  columnType(type: DataType): string | undefined;
  readonly hasNaN: boolean;
  /** Whether the engines get all values as text, whatever their columns' types. */
  readonly isUntyped: boolean;
  /** A value as text that keeps all of it. */
  asText(sql: string, wanted: DataType): string;
  /** What tells any two texts apart, whatever their collation. */
  exactly(sql: string): string;
  /** What follows a time in UTC for the database to take it as an instant. */
  readonly utcSuffix: string;
  /** Whether two values of this type are the same as Spark sees it, whatever the column's collation. */
  same(column: string, sql: string, type: DataType): string;
  /** The two sides of a comparison that drops no row which Spark would keep; nothing if there is none. */
  comparable(column: string, stored: DataType, type: DataType, value: Value): readonly [string, string] | undefined;
  /** A value of a staging table as one for a column of this type. */
  assignable(sql: string, columnType: string): string;
  /** Starts a transaction that writes to the table. One that is `exclusive` makes other writers wait. */
  begin(table: string, exclusive: boolean): string[];
  /** A statement that fails if the query gives a row. */
  failIf(query: string): string;
  /** `t` is the table and `s` the staging table. */
  update(table: string, staging: string, where: string, values: readonly (readonly [string, string])[]): string;
  delete(table: string, staging: string, where: string, keys: readonly string[]): string;
  /** What follows the columns in CREATE TABLE, for a staging table that is searched by these keys. */
  index(keys: readonly { readonly name: string; readonly type: DataType }[]): string[];
  /** Whether CREATE TABLE can be part of a transaction. */
  readonly createsInTransaction: boolean;
}

export const doubleQuoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export const singleQuoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;
