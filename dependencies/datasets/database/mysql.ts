import type { DataType } from '../../plan/types.ts';
import { constantSql } from './comparisons.ts';
import { type Dialect, singleQuoted } from './dialect.ts';

/** MySQL's own TIMESTAMP ends in 2038, so an instant is a DATETIME in UTC. */
const TYPES: Partial<Record<DataType['kind'], string>> = {
  boolean: 'BOOLEAN',
  tinyint: 'TINYINT',
  smallint: 'SMALLINT',
  int: 'INT',
  bigint: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  string: 'LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin',
  binary: 'LONGBLOB',
  date: 'DATE',
  timestamp: 'DATETIME(6)',
  timestamp_ntz: 'DATETIME(6)',
};

const MOST_SCALE = 30;
const INDEXED_PREFIX = 48;

const isPlain = (value: string): boolean => /^[ -[\]-~]*$/.test(value);

const identifier = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

/** What a backslash means depends on the server's mode, and hex digits depend on nothing. */
const text = (value: string): string =>
  isPlain(value) ? singleQuoted(value) : `_utf8mb4 X'${Buffer.from(value).toString('hex')}'`;

const asText = (sql: string): string => `CONVERT(${sql} USING utf8mb4)`;

const asExactText = (sql: string): string => `${asText(sql)} COLLATE utf8mb4_bin`;

export const mysql: Dialect = {
  name: 'MySQL',
  identifier,
  text,
  fold: (name) => name,
  schemaQuery: () => `SELECT ${asText('DATABASE()')} AS name`,
  columnsQuery([schema = '', table = '']) {
    const where = `table_schema = ${text(schema)} AND table_name = ${text(table)}`;
    const engine = `(SELECT max(e.engine) FROM information_schema.engines e WHERE e.transactions <> 'YES'
      AND e.engine IN (SELECT engine FROM information_schema.tables WHERE ${where}))`;
    const columns = ['column_name', 'data_type', 'numeric_scale', 'datetime_precision', engine];
    return `SELECT ${columns.map((column, at) => `${asText(column)} AS c${at}`).join(', ')}
      FROM information_schema.columns WHERE ${where} ORDER BY ordinal_position`;
  },
  columnType(type) {
    if (type.kind !== 'decimal') return TYPES[type.kind];
    return type.scale <= MOST_SCALE ? `DECIMAL(${type.precision},${type.scale})` : undefined;
  },
  hasNaN: false,
  isUntyped: false,
  asText,
  exactly: (sql) => `HEX(${sql})`,
  utcSuffix: '',
  // Even a binary collation ignores spaces at the end.
  same: (column, sql, { kind }) =>
    kind === 'string'
      ? `${asExactText(column)} = ${sql} AND CHAR_LENGTH(${column}) = CHAR_LENGTH(${sql})`
      : `${column} = ${sql}`,
  comparable(column, stored, type, value) {
    if (stored.kind === 'string' && type.kind === 'string') {
      // A column's own character set may not have the constant's letters, which MySQL takes for an error.
      return [isPlain(String(value)) ? column : asText(column), text(String(value))];
    }
    const constant = constantSql(stored, type, value);
    return constant === undefined ? undefined : [column, constant];
  },
  assignable: (sql) => sql,
  // Unless it is strict, MySQL cuts a value that does not fit, and only warns.
  begin: () => [
    "SET SESSION sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES', 'NO_AUTO_VALUE_ON_ZERO')",
  ],
  failIf: (query) =>
    `SET @submit_conflict = (SELECT 1 UNION ALL SELECT 2 FROM (${query} LIMIT 1 FOR UPDATE) AS submit_conflict)`,
  update: (table, staging, where, values) =>
    `UPDATE ${table} AS t, ${staging} AS s SET ${values.map((pair) => `t.${pair.join(' = ')}`).join(', ')} WHERE ${where}`,
  delete: (table, staging, where) => `DELETE t FROM ${table} AS t, ${staging} AS s WHERE ${where}`,
  index(keys) {
    const isLong = ({ kind }: DataType): boolean => kind === 'string' || kind === 'binary';
    const parts = keys.map(({ name, type }) => identifier(name) + (isLong(type) ? `(${INDEXED_PREFIX})` : ''));
    return parts.length > 0 ? [`INDEX (${parts.join(', ')})`] : [];
  },
  createsInTransaction: false,
};
