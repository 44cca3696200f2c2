// Names, types and constants in DuckDB's SQL.
import { QueryError } from '../../errors/errors.ts';
import { daysOf, microsOf } from '../../plan/scalar_text.ts';
import type { DataType, PrimitiveKind } from '../../plan/types.ts';
import type { Tuple, Value } from '../../plan/values.ts';

const TYPES: Record<PrimitiveKind, string> = {
  null: 'INTEGER',
  boolean: 'BOOLEAN',
  tinyint: 'TINYINT',
  smallint: 'SMALLINT',
  int: 'INTEGER',
  bigint: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  string: 'VARCHAR',
  binary: 'BLOB',
  date: 'DATE',
  timestamp: 'TIMESTAMPTZ',
  timestamp_ntz: 'TIMESTAMP',
};

export function identifier(name: string): string {
  if (name.includes('\0')) throw new QueryError('INVALID_FIELD_NAME', 'A name cannot hold a NUL character.');
  return `"${name.replaceAll('"', '""')}"`;
}

export function stringSql(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

export function typeSql(type: DataType): string {
  switch (type.kind) {
    case 'decimal':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'array':
      return `${typeSql(type.element.type)}[]`;
    case 'map':
      return `MAP(${typeSql(type.key)}, ${typeSql(type.value.type)})`;
    case 'struct':
      return `STRUCT(${type.fields.map((field) => `${identifier(field.name)} ${typeSql(field.type)}`).join(', ')})`;
    default:
      return TYPES[type.kind];
  }
}

/** DuckDB's own cast, which differs from Spark's for many pairs of types. */
export function as(sql: { toString(): string }, type: DataType): string {
  return `CAST(${sql} AS ${typeSql(type)})`;
}

export function structSql(fields: Iterable<readonly [name: string, sql: { toString(): string }]>): string {
  return `struct_pack(${Array.from(fields, ([name, sql]) => `${identifier(name)} := ${sql}`).join(', ')})`;
}

/** A constant of exactly this type. */
export function literalSql(value: Value, type: DataType): string {
  if (value === null) return as('NULL', type);
  const parsed = (): string => as(`'${Object.is(value, -0) ? '-0.0' : value}'`, type);
  const commonYear = (): boolean => /^(?!0000)\d/.test(String(value));
  switch (type.kind) {
    case 'boolean':
      return String(value);
    case 'int':
      return Number(value) >= 0 ? String(value) : parsed();
    case 'string':
      return stringSql(String(value));
    case 'binary':
      return `unhex('${Buffer.from(value as Uint8Array).toString('hex')}')`;
    case 'date':
      return commonYear() ? parsed() : `make_date(${daysOf(String(value))})`;
    case 'timestamp':
      return commonYear() ? parsed() : `make_timestamptz(${microsOf(String(value))})`;
    case 'timestamp_ntz':
      return commonYear() ? parsed() : `make_timestamp(${microsOf(String(value))})`;
    case 'array':
      return as(`[${(value as Tuple).map((item) => literalSql(item, type.element.type)).join(', ')}]`, type);
    case 'map': {
      const map = value as ReadonlyMap<Value, Value>;
      const keys = Array.from(map.keys(), (key) => literalSql(key, type.key));
      const values = Array.from(map.values(), (item) => literalSql(item, type.value.type));
      return as(`map([${keys.join(', ')}], [${values.join(', ')}])`, type);
    }
    case 'struct': {
      const record = value as Readonly<Record<string, Value>>;
      return structSql(type.fields.map((field) => [field.name, literalSql(record[field.name] ?? null, field.type)]));
    }
    default:
      return parsed();
  }
}
