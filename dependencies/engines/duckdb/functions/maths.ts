import type { MATHS } from '../../../plan/functions/maths.ts';
import { type DataType, DOUBLE, decimalType, isFloating, MAX_PRECISION } from '../../../plan/types.ts';
import { type Argument, type FunctionTable, infix, type Template } from '../../sql/function_table.ts';
import { as } from '../syntax.ts';
import { bind, fail, long, NAN, refusal, type Sql, varchar } from './idioms.ts';

type Tie = 'up' | 'even';

const MOST_PLACES = 18;

/** A power of ten times a digit, as an exact constant. */
function digitAt(digit: number, places: number): string {
  return places > 0 ? `0.${String(digit).padStart(places, '0')}` : `${digit}${'0'.repeat(-places)}`;
}

export function roundExact(value: Sql, places: number, tie: Tie): string {
  const up = `round(${value}, ${places})`;
  if (tie === 'up') return up;
  const halfAboveEven = `abs(${value} % ${digitAt(2, places)}) = ${digitAt(5, places + 1)}`;
  return `CASE WHEN ${halfAboveEven} THEN trunc(${value}, ${places}) ELSE ${up} END`;
}

/** Whether a double, cut to so many places, has few enough digits for `roundShort`. */
export const isShort = (value: Sql, places: number): string => `abs(${value}) < 1e${14 - places}`;

/**
 * Spark rounds the digits that a double prints as, so 1.005 goes up although its binary value is a little less. Those
 * digits are at or past the halfway point just when the double is at or past the double nearest to that point.
 */
export function roundShort(value: Sql, places: number, tie: Tie): string {
  const [grow, shrink] = (places < 0 ? ['/', '*'] : ['*', '/']).map((sign) => `${sign} 1e${Math.abs(places)}`);
  const size = `abs(${value})`;
  const below = `floor(${size} ${grow})`;
  const half = `(${below} + 0.5) ${shrink}`;
  const up = tie === 'up' ? `${size} >= ${half}` : `${size} > ${half} OR ${size} = ${half} AND ${below} % 2 = 1`;
  return `sign(${value}) * (${below} + CAST(${up} AS INTEGER)) ${shrink} + 0`;
}

function roundDouble(value: Sql, places: number, tie: Tie): string {
  if (Math.abs(places) > MOST_PLACES) throw refusal(`Rounding a float to more than ${MOST_PLACES} places`);
  const digits = as(varchar(value), decimalType(MAX_PRECISION, Math.max(places + 4, 1)));
  const exact = as(varchar(roundExact(digits, places, tie)), DOUBLE);
  const short = `WHEN ${isShort(value, places)} THEN ${roundShort(value, places, tie)}`;
  return `CASE ${short} WHEN abs(${value}) < 1e${17 - places} THEN ${exact} ELSE ${value} END`;
}

function round(value: Argument, places: number, type: DataType, tie: Tie): string {
  if (type.kind === 'double') return roundDouble(value, places, tie);
  if (isFloating(type)) return as(roundDouble(as(value, DOUBLE), places, tie), type);
  const scale = value.type.kind === 'decimal' ? value.type.scale : 0;
  if (places >= scale) return as(value, type);
  // Rounding to tens or more can need more digits than the type has.
  const rounded = roundExact(places < 0 ? as(value, decimalType(MAX_PRECISION, scale)) : value, places, tie);
  if (type.kind === 'decimal') return as(rounded, type);
  const overflow = fail('ARITHMETIC_OVERFLOW', `The rounded value does not fit ${type.kind}.`);
  return bind(rounded, (n) => `coalesce(TRY_${as(n, type)}, CASE WHEN ${n} IS NOT NULL THEN ${overflow} END)`);
}

const rounding =
  (tie: Tie): Template =>
  (value, places) =>
  ({ type }) =>
    round(value, Number(places.value), type, tie);

/** Java turns a double that is out of range into the nearest bigint, and NaN into 0. */
const toWhole =
  (name: string): Template =>
  (a) =>
  ({ type }) => {
    if (a.type.kind !== 'double') return a.type.kind === 'bigint' ? `${a}` : as(`${name}(${a})`, type);
    const beyond = `CASE WHEN isnan(${a}) THEN 0 WHEN ${a} > 0 THEN 9223372036854775807 WHEN ${a} < 0 THEN -9223372036854775808 END`;
    return `coalesce(TRY_CAST(${name}(${a}) AS BIGINT), ${long(beyond)})`;
  };

const ln = (a: Sql): string => `ln(CASE WHEN ${a} > 0 THEN ${a} END)`;

/** DuckDB fails outside a function's domain, where Java gives NaN. */
const nanIf =
  (name: string, outside: (a: Sql) => string): Template =>
  (a) =>
    `CASE WHEN ${outside(a)} THEN ${NAN} ELSE ${name}(${a}) END`;

const infinite = (a: Sql): string => `isinf(${a})`;
const beyondOne = (a: Sql): string => `abs(${a}) > 1`;

export const maths: FunctionTable<typeof MATHS> = {
  round: rounding('up'),
  bround: rounding('even'),
  floor: toWhole('floor'),
  ceil: toWhole('ceil'),
  signum: (a) => `CASE WHEN isnan(${a}) OR ${a} = 0 THEN ${a} ELSE sign(${a}) END`,
  sqrt: nanIf('sqrt', (a) => `${a} < 0`),
  cbrt: 'cbrt',
  exp: 'exp',
  pow: (a, b) =>
    Number.isFinite(b.value)
      ? `pow(${a}, ${b})`
      : `CASE WHEN abs(${a}) = 1 AND NOT isfinite(${b}) THEN ${NAN} ELSE pow(${a}, ${b}) END`,
  ln,
  log10: (a) => `log10(CASE WHEN ${a} > 0 THEN ${a} END)`,
  log2: (a) => `(${ln(a)} / ln(2))`,
  log: (base, a) => `(${ln(a)} / ${ln(base)})`,
  sin: nanIf('sin', infinite),
  cos: nanIf('cos', infinite),
  tan: nanIf('tan', infinite),
  asin: nanIf('asin', beyondOne),
  acos: nanIf('acos', beyondOne),
  atan: 'atan',
  // Adding zero drops the sign of a negative zero, as Spark does here.
  atan2: (y, x) => `atan2(${y} + 0, ${x} + 0)`,
  degrees: 'degrees',
  radians: 'radians',
  rand: 'random',
  bitwise_and: infix('&'),
  bitwise_or: infix('|'),
  bitwise_xor: 'xor',
};
