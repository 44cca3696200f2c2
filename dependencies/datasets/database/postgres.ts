import type { DataType } from '../../plan/types.ts';
import { constantSql } from './comparisons.ts';
import { type Dialect, doubleQuoted, singleQuoted } from './dialect.ts';

const TYPES: Partial<Record<DataType['kind'], string>> = {
  boolean: 'boolean',
  tinyint: 'smallint',
  smallint: 'smallint',
  int: 'integer',
  bigint: 'bigint',
  float: 'real',
  double: 'double precision',
  string: 'text',
  binary: 'bytea',
  date: 'date',
  timestamp: 'timestamptz',
  timestamp_ntz: 'timestamp',
};

const LISTABLE = ['boolean', 'smallint', 'int', 'bigint', 'float', 'double', 'string'];

/** The `E` form means the same whatever `standard_conforming_strings` says. */
const text = (value: string): string =>
  value.includes('\\') ? `E${singleQuoted(value.replaceAll('\\', '\\\\'))}` : singleQuoted(value);

const asText = (sql: string): string => `CAST(${sql} AS text)`;

function columnType(type: DataType): string | undefined {
  if (type.kind === 'decimal') return `numeric(${type.precision},${type.scale})`;
  if (type.kind !== 'array') return TYPES[type.kind];
  return LISTABLE.includes(type.element.type.kind) ? `${columnType(type.element.type)}[]` : undefined;
}

export const postgres: Dialect = {
  name: 'PostgreSQL',
  identifier: doubleQuoted,
  text,
  fold: (name) => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase()),
  schemaQuery: (table) => `SELECT CAST(coalesce((SELECT n.nspname FROM pg_class c JOIN pg_namespace n
    ON n.oid = c.relnamespace WHERE c.oid = to_regclass(${text(doubleQuoted(table))})), current_schema()) AS text) AS name`,
  columnsQuery: ([schema = '', table = '']) => `SELECT CAST(column_name AS text) AS name,
    format_type(CAST(format('%I.%I', udt_schema, udt_name) AS regtype), -1) AS type, CAST(numeric_scale AS text) AS scale,
    CAST(datetime_precision AS text) AS digits, '' AS engine FROM information_schema.columns
    WHERE table_schema = ${text(schema)} AND table_name = ${text(table)} ORDER BY ordinal_position`,
  columnType,
  hasNaN: true,
  isUntyped: false,
  asText,
  exactly: (sql) => `${sql} COLLATE "C"`,
  utcSuffix: '+00',
  same: (column, sql, { kind }) =>
    kind === 'string' ? `${asText(column)} = ${sql} AND ${asText(column)} COLLATE "C" = ${sql}` : `${column} = ${sql}`,
  comparable(column, stored, type, value) {
    // Cast, so that a uuid or an enum takes any text. A text column's index still serves.
    if (stored.kind === 'string' && type.kind === 'string') {
      return String(value).includes('\0') ? undefined : [`CAST(${column} AS text)`, text(String(value))];
    }
    if (stored.kind === 'boolean' && type.kind === 'boolean') return [column, String(value)];
    const constant = constantSql(stored, type, value);
    return constant === undefined ? undefined : [column, constant];
  },
  // Without its length, since a cast to varchar(3) would cut a value that an assignment refuses.
  assignable: (sql, type) => `CAST(${sql} AS ${type})`,
  begin: (table, exclusive) => (exclusive ? [`LOCK TABLE ${table} IN SHARE ROW EXCLUSIVE MODE`] : []),
  failIf: (query) => `DO ${text(`BEGIN IF EXISTS (${query}) THEN RAISE 'submit_conflict'; END IF; END`)}`,
  update: (table, staging, where, values) =>
    `UPDATE ${table} AS t SET ${values.map((pair) => pair.join(' = ')).join(', ')} FROM ${staging} AS s WHERE ${where}`,
  delete: (table, staging, where) => `DELETE FROM ${table} AS t USING ${staging} AS s WHERE ${where}`,
  index: () => [],
  createsInTransaction: true,
};
