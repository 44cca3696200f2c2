// Exact decimal arithmetic with Spark's rounding, done on the digits as 128-bit integers. DuckDB divides as doubles.
import { type DecimalType, decimalType, MAX_PRECISION } from '../../../plan/types.ts';
import { as } from '../syntax.ts';
import { bind, lambda2, long, type Sql } from './idioms.ts';

export interface Decimal {
  readonly sql: Sql;
  readonly type: DecimalType;
}

const tenTo = (power: number, type = 'HUGEINT'): string => `'1${'0'.repeat(power)}'::${type}`;
const unsignedTenTo = (power: number): string => tenTo(power, 'UHUGEINT');

/** The digits without the point. */
export function unscaled({ sql, type: { precision, scale } }: Decimal): string {
  if (scale === 0) return `CAST(${sql} AS HUGEINT)`;
  if (precision + scale < 18)
    return `CAST(CAST(${sql} * ${tenTo(scale, `DECIMAL(${scale + 1},0)`)} AS BIGINT) AS HUGEINT)`;
  const shifted = `CAST(${as(sql, decimalType(MAX_PRECISION, scale))} * ${tenTo(Math.min(scale, 37), 'DECIMAL(38,0)')} AS HUGEINT)`;
  if (precision + scale <= MAX_PRECISION) return shifted;
  return `CAST(replace(CAST(${sql} AS VARCHAR), '.', '') AS HUGEINT)`;
}

function scaled(digits: string, type: DecimalType): string {
  const { scale } = type;
  const unit = scale === 0 ? '' : ` * ${as(`'0.${'1'.padStart(scale, '0')}'`, decimalType(scale, scale))}`;
  return as(`CAST(${digits} AS DECIMAL(38,0))${unit}`, type);
}

/** Computes a result's digits from those of both operands, which are given without their signs. */
function bySize(a: Decimal, b: Decimal, type: DecimalType, digits: (x: string, y: string) => string): string {
  const result = bind(`{a: ${unscaled(a)}, b: ${unscaled(b)}}`, (both) => {
    const size = digits(`CAST(abs(${both}.a) AS UHUGEINT)`, `CAST(abs(${both}.b) AS UHUGEINT)`);
    return `CAST(${size} AS HUGEINT) * (sign(${both}.a) * sign(${both}.b))`;
  });
  return scaled(result, type);
}

const ONE = unsignedTenTo(0);
const TEN = unsignedTenTo(1);
const halfUp = (tenths: string): string => `((${tenths} + 5::UHUGEINT) // ${TEN})`;

const CHUNK = 9;

/** Long division in 64 bits, nine digits at a time, for a divisor of up to nine digits. 128-bit division is slow. */
function divideShort(x: string, y: string, shift: number): string {
  let [quotient, remainder] = [`CAST(${x} // ${y} AS UHUGEINT)`, `${x} % ${y}`];
  for (let left = shift; left > 0; left -= CHUNK) {
    const places = Math.min(left, CHUNK);
    const carried = `${remainder} * ${10 ** places}`;
    quotient = `(${quotient} * ${unsignedTenTo(places)} + CAST(${carried} // ${y} AS UHUGEINT))`;
    remainder = `${carried} % ${y}`;
  }
  return `${quotient} + CAST(${remainder} * 2 >= ${y} AS UHUGEINT)`;
}

function divideLong(x: string, y: string, shift: number, digits: number): string {
  const rounded = (top: string): string => `(${top} + (${y} >> ${ONE})) // ${y}`;
  const direct = rounded(`${x} * ${unsignedTenTo(Math.min(shift, MAX_PRECISION))}`);
  if (digits + shift <= MAX_PRECISION) return direct;
  // A digit at a time, of [quotient, remainder].
  const step = lambda2((s) => `[${s}[1] * ${TEN} + ${s}[2] * ${TEN} // ${y}, ${s}[2] * ${TEN} % ${y}]`);
  const steps = `list_resize([[${x} // ${y}, ${x} % ${y}]], ${shift + 1})`;
  const stepwise = bind(`list_reduce(${steps}, ${step})`, (s) => `${s}[1] + ${rounded(`${s}[2]`)}`);
  return `CASE WHEN ${x} < ${unsignedTenTo(Math.max(MAX_PRECISION - shift, 0))} THEN ${direct} ELSE ${stepwise} END`;
}

/** The quotient, for a divisor that is not zero. */
export function divideDecimals(a: Decimal, b: Decimal, type: DecimalType): string {
  const shift = type.scale - a.type.scale + b.type.scale;
  return bySize(a, b, type, (x, y) => {
    if (shift < 0) return halfUp(`${x} // ${y} // ${unsignedTenTo(-shift - 1)}`);
    const short = bind(`{x: ${long(x)}, y: ${long(y)}}`, (n) => divideShort(`${n}.x`, `${n}.y`, shift));
    const fits = `${x} < ${unsignedTenTo(18)} AND ${y} < ${unsignedTenTo(CHUNK)}`;
    return `CASE WHEN ${fits} THEN ${short} ELSE ${divideLong(x, y, shift, a.type.precision)} END`;
  });
}

export function multiplyDecimals(a: Decimal, b: Decimal, type: DecimalType): string {
  const dropped = a.type.scale + b.type.scale - type.scale;
  // The first operand is widened, since DuckDB would otherwise keep a product within 18 digits.
  if (dropped === 0) return as(`${as(a.sql, decimalType(type.precision, a.type.scale))} * ${b.sql}`, type);
  const limb = unsignedTenTo(19);
  return bySize(a, b, type, (x, y) => {
    const [x1, x0, y1, y0] = [`(${x} // ${limb})`, `(${x} % ${limb})`, `(${y} // ${limb})`, `(${y} % ${limb})`];
    return bind(`${x1} * ${y0} + ${x0} * ${y1} + ${x0} * ${y0} // ${limb}`, (middle) => {
      // The product has up to 76 digits: 38 in each of these.
      const high = `(${x1} * ${y1} + ${middle} // ${limb})`;
      const low = `(${middle} % ${limb} * ${limb} + ${x0} * ${y0} % ${limb})`;
      if (dropped > MAX_PRECISION) return halfUp(`${high} // ${unsignedTenTo(dropped - MAX_PRECISION - 1)}`);
      return `${high} * ${unsignedTenTo(MAX_PRECISION - dropped)} + ${halfUp(`${low} // ${unsignedTenTo(dropped - 1)}`)}`;
    });
  });
}
