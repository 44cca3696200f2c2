import { typeToDdl } from '../../../plan/ddl.ts';
import {
  BIGINT,
  type DataType,
  DOUBLE,
  decimalType,
  isFloating,
  isIntegral,
  isNumeric,
  MAX_PRECISION,
  sameType,
  TIMESTAMP,
} from '../../../plan/types.ts';
import { as, structSql, typeSql } from '../syntax.ts';
import { decimalOfDigits, fromText } from './from_text.ts';
import {
  attempt,
  bind,
  fail,
  floorDivide,
  instant,
  mapList,
  type Sql,
  unlessNull,
  varchar,
  wallClock,
} from './idioms.ts';
import { isShort, roundShort } from './maths.ts';
import { fieldOf, toText } from './to_text.ts';

type OnError = 'fail' | 'null';

function invalid(text: Sql, to: DataType): string {
  const after = `' cannot be cast to ${typeToDdl(to)}. Correct it, or use try_cast to get null instead.`;
  return fail('CAST_INVALID_INPUT', "The value '", text, after);
}

function tooLarge(value: Sql, to: DataType): string {
  return fail('NUMERIC_VALUE_OUT_OF_RANGE', '', value, ` does not fit ${typeToDdl(to)}.`);
}

function betweenNumbers(value: Sql, from: DataType, to: DataType, onError: OnError): string {
  const convert = (sql: Sql): string => `${onError === 'null' ? 'TRY_CAST' : 'CAST'}(${sql} AS ${typeSql(to)})`;
  if (isIntegral(to)) {
    // Spark takes a long decimal to the smaller integers by way of a double.
    const inexact = from.kind === 'decimal' && from.precision > 18 && to.kind !== 'bigint';
    return convert(
      isIntegral(from) ? value : `trunc(${inexact ? betweenNumbers(value, from, DOUBLE, onError) : value})`,
    );
  }
  if (isFloating(from) && to.kind === 'decimal') {
    // Spark rounds the digits that the number prints as, not its binary value.
    const double = as(value, DOUBLE);
    const parsed = bind(varchar(double), (digits) => decimalOfDigits(digits, to));
    const exact = onError === 'null' ? parsed : `coalesce(${parsed}, ${tooLarge(value, to)})`;
    const quick =
      to.scale > 14 ? '' : `WHEN ${isShort(double, to.scale)} THEN ${convert(roundShort(double, to.scale, 'up'))} `;
    return `CASE ${quick}WHEN isfinite(${value}) THEN ${exact} END`;
  }
  if (from.kind === 'double' && to.kind === 'float') {
    return `coalesce(TRY_CAST(${value} AS FLOAT), ${as(`${value} * 'inf'::DOUBLE`, to)})`;
  }
  // DuckDB divides by a power of ten, which rounds twice unless both numbers are exact in the result's type.
  const exactDigits = to.kind === 'float' ? 7 : 15;
  if (from.kind === 'decimal' && isFloating(to) && from.precision > exactDigits) {
    const parsed = convert(`CAST(${value} AS VARCHAR)`);
    if (from.scale > exactDigits) return parsed;
    return `CASE WHEN abs(${value}) < ${10 ** (exactDigits - from.scale)} THEN ${convert(value)} ELSE ${parsed} END`;
  }
  return convert(value);
}

function nested(value: Sql, from: DataType, to: DataType, onError: OnError): string | undefined {
  if (from.kind === 'array' && to.kind === 'array') {
    return mapList(value, (item) => castSql(item, from.element.type, to.element.type, onError));
  }
  if (from.kind === 'map' && to.kind === 'map') {
    const keys = mapList(`map_keys(${value})`, (key) => castSql(key, from.key, to.key));
    const values = mapList(`map_values(${value})`, (item) => castSql(item, from.value.type, to.value.type, onError));
    return `map(${keys}, ${values})`;
  }
  if (from.kind !== 'struct' || to.kind !== 'struct') return undefined;
  // Spark pairs the fields by position, and DuckDB by name.
  const fields = to.fields.map((field, at): [string, string] => {
    const source = from.fields[at] ?? field;
    return [field.name, castSql(fieldOf(value, source.name), source.type, field.type, onError)];
  });
  return unlessNull([value], structSql(fields));
}

function secondsToInstant(value: Sql, from: DataType, onError: OnError): string {
  const convert = (seconds: Sql): string => {
    const exact = from.kind === 'decimal' ? decimalType(MAX_PRECISION, from.scale) : isFloating(from) ? DOUBLE : BIGINT;
    return `make_timestamptz(CAST(trunc(${as(seconds, exact)} * 1000000) AS BIGINT))`;
  };
  if (onError === 'null') return attempt(value, convert);
  if (!isFloating(from)) return convert(value);
  return `CASE WHEN NOT isfinite(${value}) THEN ${invalid(value, TIMESTAMP)} ELSE ${convert(value)} END`;
}

/** Spark's cast. */
export function castSql(value: Sql, from: DataType, to: DataType, onError: OnError = 'fail'): string {
  if (sameType(from, to)) return String(value);
  if (from.kind === 'null') return as(value, to);
  if (to.kind === 'string') return toText(value, from);
  if (from.kind === 'string') {
    const parsed = fromText(value, to);
    if (onError === 'null' || to.kind === 'binary') return parsed;
    const overflow =
      to.kind === 'decimal' ? `WHEN isfinite(${fromText(value, DOUBLE)}) THEN ${tooLarge(value, to)} ` : '';
    return `coalesce(${parsed}, CASE ${overflow}WHEN ${value} IS NOT NULL THEN ${invalid(value, to)} END)`;
  }
  if (isNumeric(from) && isNumeric(to)) return betweenNumbers(value, from, to, onError);
  if (from.kind === 'boolean') return betweenNumbers(as(value, BIGINT), BIGINT, to, onError);
  if (to.kind === 'boolean') return `(${value} <> 0)`;
  if (to.kind === 'timestamp') return isNumeric(from) ? secondsToInstant(value, from, onError) : instant(value);
  if (from.kind === 'timestamp') {
    const micros = `epoch_us(${value})`;
    if (isIntegral(to)) return betweenNumbers(floorDivide(micros, 1_000_000), BIGINT, to, onError);
    if (isFloating(to)) return as(`${micros} / 1e6`, to);
    if (to.kind !== 'decimal') return as(wallClock(value), to);
    return betweenNumbers(`(CAST(${micros} AS DECIMAL(19,0)) * 0.000001)`, decimalType(26, 6), to, onError);
  }
  return nested(value, from, to, onError) ?? as(value, to);
}
