import { inspect, types } from 'node:util';
import { BadDataError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { typeToDdl } from './ddl.ts';
import { decimalText, microsOf, timestampText } from './scalar_text.ts';
import { type ColumnType, type DataType, type DecimalType, INTEGER_BITS, type Schema } from './types.ts';
import type { Tuple, Value } from './values.ts';

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d{1,6})0*)?)? ?(Z|[+-]\d\d(?::?[0-5]\d)?)?)?$/;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
const LONE_SURROGATE = /\p{Surrogate}/u;

function toInteger(input: unknown, bits: number): number | bigint | undefined {
  if (typeof input !== 'bigint' && !(typeof input === 'number' && Number.isSafeInteger(input))) return undefined;
  if (input < -(2 ** (bits - 1)) || input >= 2 ** (bits - 1)) return undefined;
  return bits === 64 ? BigInt(input) : Number(input) + 0;
}

function toDecimal(input: unknown, { precision, scale }: DecimalType): string | undefined {
  if (typeof input === 'number' && Math.abs(input) > Number.MAX_SAFE_INTEGER) return undefined;
  const match = ['string', 'number', 'bigint'].includes(typeof input) ? DECIMAL.exec(String(input)) : null;
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = BigInt(`${whole}${fraction}`);
  const shift = scale - fraction.length + Number(exponent);
  const factor = 10n ** BigInt(Math.abs(shift));
  if (shift < 0 && digits % factor !== 0n) return undefined;
  const unscaled = shift < 0 ? digits / factor : digits * factor;
  return unscaled < 10n ** BigInt(precision) ? decimalText(sign === '-' ? -unscaled : unscaled, scale) : undefined;
}

function toTime(input: unknown, kind: 'date' | 'timestamp' | 'timestamp_ntz'): string | undefined {
  const isDate = types.isDate(input);
  const text = isDate ? input.toJSON() : input;
  const match = typeof text === 'string' ? TIME.exec(text) : null;
  if (!match) return undefined;
  const [, date, time = '00:00', second = '00', fraction = '', zone = ''] = match;
  const local = `${date}T${time}:${second}`;
  // JavaScript rolls 30 February over into March, which the round trip shows.
  if (new Date(`${local}Z`).toJSON()?.slice(0, 19) !== local) return undefined;
  if (kind === 'date') return (isDate ? `${text}`.endsWith('T00:00:00.000Z') : text === date) ? date : undefined;
  if (kind === 'timestamp_ntz' && zone !== '' && !isDate) return undefined;
  const minutes = zone.length > 1 ? Number(zone.slice(1, 3)) * 60 + Number(zone.slice(3).replace(':', '')) : 0;
  if (minutes > 18 * 60) return undefined;
  const offset = BigInt(zone.startsWith('-') ? -minutes : minutes) * 60_000_000n;
  return timestampText(microsOf(`${local}.${fraction || 0}`) - offset, kind === 'timestamp');
}

export function isRecord(input: unknown): input is Readonly<Record<string, unknown>> {
  return Object.prototype.toString.call(input) === '[object Object]';
}

function toMap(input: unknown, type: Extract<DataType, { kind: 'map' }>, where: string): Value | undefined {
  const entries = types.isMap(input) ? [...input] : isRecord(input) ? Object.entries(input) : undefined;
  if (!entries) return undefined;
  const key = { type: type.key, nullable: false };
  const map = new Map(
    entries.map(([k, v]) => [toValue(k, key, `a key of ${where}`), toValue(v, type.value, `a value of ${where}`)]),
  );
  return map.size === entries.length ? map : undefined;
}

function convert(input: unknown, type: DataType, where: string): Value | undefined {
  switch (type.kind) {
    case 'null':
      return undefined;
    case 'boolean':
      return typeof input === 'boolean' ? input : undefined;
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return toInteger(input, INTEGER_BITS[type.kind]);
    case 'float':
      if (typeof input !== 'number') return undefined;
      return Number.isFinite(input) === Number.isFinite(Math.fround(input)) ? Math.fround(input) : undefined;
    case 'double':
      return typeof input === 'number' ? input : undefined;
    case 'decimal':
      return toDecimal(input, type);
    case 'string':
      return typeof input === 'string' && !LONE_SURROGATE.test(input) ? input : undefined;
    case 'binary':
      return types.isUint8Array(input) ? new Uint8Array(input) : undefined;
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
      return toTime(input, type.kind);
    case 'array':
      if (!Array.isArray(input)) return undefined;
      return Array.from(input, (item, index) => toValue(item, type.element, `${where}[${index}]`));
    case 'map':
      return toMap(input, type, where);
    case 'struct': {
      if (!isRecord(input)) return undefined;
      const values = toFields(input, type.fields, 'field', where, (name) => `${where}.${name}`);
      return Object.fromEntries(type.fields.map((field, index) => [field.name, values[index] ?? null]));
    }
  }
}

function expected(type: DataType): string {
  switch (type.kind) {
    case 'null':
      return 'null';
    case 'boolean':
      return 'true or false';
    case 'tinyint':
    case 'smallint':
    case 'int':
      return `a whole number from ${-(2 ** (INTEGER_BITS[type.kind] - 1))} to ${2 ** (INTEGER_BITS[type.kind] - 1) - 1}`;
    case 'bigint':
      return 'a bigint of up to 64 bits, or a whole number below 2^53';
    case 'float':
    case 'double':
      return 'a number in its range';
    case 'decimal':
      return `a number or its text, with at most ${type.precision - type.scale} digits before the point and ${type.scale} after it`;
    case 'string':
      return 'a string of whole characters';
    case 'binary':
      return 'a Uint8Array';
    case 'date':
      return "a day such as '2024-03-10', or a Date at midnight UTC";
    case 'timestamp':
      return "a time such as '2024-03-10T08:30:00Z', or a Date";
    case 'timestamp_ntz':
      return "a time without a zone such as '2024-03-10T08:30:00', or a Date";
    case 'array':
      return 'an array';
    case 'map':
      return 'a Map with distinct keys';
    case 'struct':
      return 'an object';
  }
}

function toFields(
  input: Readonly<Record<string, unknown>>,
  schema: Schema,
  what: string,
  where: string,
  placeOf: (name: string) => string,
): Tuple {
  let found = 0;
  const values = schema.map((field) => {
    const present = Object.hasOwn(input, field.name);
    if (present) found += 1;
    return present ? input[field.name] : null;
  });
  if (found !== Object.keys(input).length) {
    const names = schema.map((field) => field.name);
    const extra = Object.keys(input).find((name) => !names.includes(name));
    if (extra !== undefined) throw new BadDataError(`In ${where}: ${unknownName(what, extra, names)}`);
  }
  return schema.map((field, index) => toValue(values[index], field, placeOf(field.name)));
}

/** Checks what JavaScript gave against a type, and gives its one normal form. `where` names the value in an error. */
export function toValue(input: unknown, column: ColumnType, where: string): Value {
  if (input === null || input === undefined) {
    if (column.nullable) return null;
    throw new BadDataError(`In ${where}: the value is missing, but its type is ${typeToDdl(column.type)} NOT NULL.`);
  }
  const value = convert(input, column.type, where);
  if (value !== undefined) return value;
  const shown = inspect(input, { depth: 1, maxStringLength: 80, maxArrayLength: 5, breakLength: Infinity });
  throw new BadDataError(`In ${where}: ${shown} is no ${typeToDdl(column.type)}. Give ${expected(column.type)}.`);
}

/** Checks a row object against a schema. A column that is left out is null; one that is unknown is an error. */
export function toTuple(row: unknown, schema: Schema, where: string): Tuple {
  if (!isRecord(row)) throw new BadDataError(`In ${where}: a row is an object with a key for each column.`);
  return toFields(row, schema, 'column', where, (name) => `${where}, column ${name}`);
}
