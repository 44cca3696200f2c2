// How values travel between Spark and a UDF's process. Spark's own JSON loses microseconds, large numbers and map keys,
// so each side first makes them text, whole numbers, lists, and objects with the keys f0, f1 and so on.
import { dateText, daysOf, microsOf, timestampText } from '../../plan/scalar_text.ts';
import type { DataType } from '../../plan/types.ts';
import type { Tuple, Value } from '../../plan/values.ts';
import { identifier, stringSql, typeSql } from './expression.ts';

export type Wire = null | boolean | number | string | readonly Wire[] | { readonly [field: string]: Wire | undefined };

/** A struct of these types, with the wire's own field names. */
export function tupleType(types: readonly DataType[]): DataType {
  return { kind: 'struct', fields: types.map((type, at) => ({ name: `f${at}`, type, nullable: true })) };
}

function entriesType({ key, value }: Extract<DataType, { kind: 'map' }>): DataType {
  const fields = [
    { name: 'key', type: key, nullable: true },
    { name: 'value', type: value.type, nullable: true },
  ];
  return { kind: 'array', element: { type: { kind: 'struct', fields }, nullable: true } };
}

/** The type that Spark parses a value's JSON as. */
export function wireTypeSql(type: DataType): string {
  if (type.kind === 'array') return `ARRAY<${wireTypeSql(type.element.type)}>`;
  if (type.kind === 'map') return wireTypeSql(entriesType(type));
  if (type.kind === 'struct') return `STRUCT<${type.fields.map((field, at) => `f${at}: ${wireTypeSql(field.type)}`)}>`;
  if (type.kind === 'date') return 'INT';
  return ['boolean', 'tinyint', 'smallint', 'int'].includes(type.kind) ? type.kind : 'STRING';
}

const structSql = (of: string, fields: readonly string[]): string => `IF(${of} IS NULL, NULL, named_struct(${fields}))`;

export function toWireSql(sql: string, type: DataType, depth = 0): string {
  switch (type.kind) {
    case 'array':
      return `transform(${sql}, _e${depth} -> ${toWireSql(`_e${depth}`, type.element.type, depth + 1)})`;
    case 'map':
      return toWireSql(`map_entries(${sql})`, entriesType(type), depth);
    case 'struct':
      return structSql(
        sql,
        type.fields.map((field, at) => `'f${at}', ${toWireSql(`${sql}.${identifier(field.name)}`, field.type, depth)}`),
      );
    case 'binary':
      return `hex(${sql})`;
    case 'date':
      return `unix_date(${sql})`;
    case 'timestamp':
    case 'timestamp_ntz':
      return `CAST(unix_micros(CAST(${sql} AS TIMESTAMP)) AS STRING)`;
    case 'float':
      return `CAST(CAST(${sql} AS DOUBLE) AS STRING)`;
    default:
      return `CAST(${sql} AS ${wireTypeSql(type)})`;
  }
}

export function fromWireSql(sql: string, type: DataType, depth = 0): string {
  switch (type.kind) {
    case 'array':
      return `transform(${sql}, _e${depth} -> ${fromWireSql(`_e${depth}`, type.element.type, depth + 1)})`;
    case 'map':
      return `map_from_entries(${fromWireSql(sql, entriesType(type), depth)})`;
    case 'struct':
      return structSql(
        sql,
        type.fields.map((field, at) => `${stringSql(field.name)}, ${fromWireSql(`${sql}.f${at}`, field.type, depth)}`),
      );
    case 'null':
      return 'NULL';
    case 'binary':
      return `unhex(${sql})`;
    case 'date':
      return `date_from_unix_date(${sql})`;
    case 'timestamp':
    case 'timestamp_ntz':
      return `CAST(timestamp_micros(CAST(${sql} AS BIGINT)) AS ${typeSql(type)})`;
    default:
      return `CAST(${sql} AS ${typeSql(type)})`;
  }
}

export function fromWire(wire: Wire | undefined, type: DataType): Value {
  if (wire === null || wire === undefined) return null;
  const part = (of: Wire, at: number, as: DataType): Value => fromWire((of as Record<string, Wire>)[`f${at}`], as);
  switch (type.kind) {
    case 'array':
      return (wire as Wire[]).map((item) => fromWire(item, type.element.type));
    case 'map':
      return new Map((wire as Wire[]).map((entry) => [part(entry, 0, type.key), part(entry, 1, type.value.type)]));
    case 'struct':
      return Object.fromEntries(type.fields.map((field, at) => [field.name, part(wire, at, field.type)]));
    case 'binary':
      return new Uint8Array(Buffer.from(wire as string, 'hex'));
    case 'date':
      return dateText(wire as number);
    case 'timestamp':
    case 'timestamp_ntz':
      return timestampText(BigInt(wire as string), type.kind === 'timestamp');
    case 'bigint':
      return BigInt(wire as string);
    case 'float':
    case 'double':
      return Number(wire);
    default:
      return wire as Value;
  }
}

export function toWire(value: Value | undefined, type: DataType): Wire {
  if (value === null || value === undefined) return null;
  switch (type.kind) {
    case 'array':
      return (value as Tuple).map((item) => toWire(item, type.element.type));
    case 'map':
      return Array.from(value as ReadonlyMap<Value, Value>, ([key, item]) => ({
        f0: toWire(key, type.key),
        f1: toWire(item, type.value.type),
      }));
    case 'struct': {
      const record = value as Readonly<Record<string, Value>>;
      return Object.fromEntries(type.fields.map((field, at) => [`f${at}`, toWire(record[field.name], field.type)]));
    }
    case 'binary':
      return Buffer.from(value as Uint8Array).toString('hex');
    case 'date':
      return daysOf(value as string);
    case 'timestamp':
    case 'timestamp_ntz':
      return String(microsOf(value as string));
    case 'bigint':
    case 'float':
    case 'double':
      return Object.is(value, -0) ? '-0.0' : String(value);
    default:
      return value as Wire;
  }
}
