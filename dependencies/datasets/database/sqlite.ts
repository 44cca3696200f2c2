import { type DataType, isFloating, isIntegral, isNested } from '../../plan/types.ts';
import { type Dialect, doubleQuoted, singleQuoted } from './dialect.ts';

/** A plain cast keeps 15 digits of a real, which is right for a decimal and too few for a double. */
function asText(sql: string, wanted: DataType): string {
  const plain = `CAST(${sql} AS TEXT)`;
  if (wanted.kind === 'binary') return `CASE WHEN ${sql} IS NOT NULL THEN hex(${sql}) END`;
  if (isFloating(wanted)) {
    return `CASE typeof(${sql}) WHEN 'real' THEN replace(quote(${sql}), 'Inf', 'Infinity') ELSE ${plain} END`;
  }
  if (wanted.kind !== 'decimal') return plain;
  return `CASE WHEN typeof(${sql}) = 'real' AND ${plain} LIKE '%e%' THEN printf('%.40f', ${sql}) ELSE ${plain} END`;
}

export const sqlite: Dialect = {
  name: 'SQLite',
  identifier: doubleQuoted,
  text: singleQuoted,
  fold: (name) => name,
  schemaQuery: undefined,
  columnsQuery: ([table = '']) =>
    `SELECT name, type, NULL AS scale, NULL AS digits, '' AS engine FROM pragma_table_xinfo(${singleQuoted(table)})`,
  columnType(type) {
    if (isNested(type) || type.kind === 'null') return undefined;
    if (isIntegral(type) || type.kind === 'boolean') return 'BIGINT';
    return isFloating(type) ? 'DOUBLE' : type.kind === 'binary' ? 'BLOB' : 'TEXT';
  },
  hasNaN: false,
  isUntyped: true,
  asText,
  exactly: (sql) => `${sql} COLLATE BINARY`,
  utcSuffix: '',
  same: (column, sql) => `${column} = ${sql} COLLATE BINARY`,
  // Any column can hold any type, so a value is compared as what it would be read as.
  comparable(column, _stored, type, value) {
    if (isIntegral(type)) return [`CAST(${column} AS INTEGER)`, String(value)];
    const isText = type.kind === 'date' || (type.kind === 'string' && !String(value).includes('\0'));
    return isText ? [`CAST(${column} AS TEXT)`, singleQuoted(String(value))] : undefined;
  },
  assignable: (sql) => sql,
  // A transaction that starts by reading cannot wait for another writer, and one that starts by writing can.
  begin: (table) => [`DELETE FROM ${table} WHERE 0`],
  failIf: (query) => `SELECT abs(-9223372036854775807 - count(*)) AS submit_conflict FROM (${query} LIMIT 1)`,
  update: (table, staging, where, values) =>
    `UPDATE ${table} AS t SET ${values.map((pair) => pair.join(' = ')).join(', ')} FROM ${staging} AS s WHERE ${where}`,
  // A subquery that is tied to each row would search the staging table anew for each.
  delete: (table, staging, where, keys) =>
    `DELETE FROM ${table} WHERE (${keys.map((key) => `${key} COLLATE BINARY`).join(', ')}) IN
      (SELECT ${keys.map((key) => `t.${key}`).join(', ')} FROM ${table} AS t, ${staging} AS s WHERE ${where})`,
  index: () => [],
  createsInTransaction: true,
};
