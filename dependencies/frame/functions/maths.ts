import { apply, type Result } from '../column.ts';
import type { Common, KindIn, NumberOperand, Quotient } from '../operand_types.ts';

type Whole<K> = K extends 'decimal' | 'unknown' ? K : 'bigint';

/**
 * The size of a number without its sign.
 * @example abs(c.delay)
 */
export function abs<A extends NumberOperand>(value: A): Result<KindIn<A>, A> {
  return apply('abs', value);
}

/**
 * The number with the other sign.
 * @example negative(c.refund)
 */
export function negative<A extends NumberOperand>(value: A): Result<KindIn<A>, A> {
  return apply('negate', value);
}

/**
 * -1, 0 or 1, by the sign.
 * @example signum(c.delay)
 */
export function signum<A extends NumberOperand>(value: A): Result<'double', A> {
  return apply('signum', value);
}

/**
 * The remainder, made positive for a positive divisor.
 * @example pmod(hash(c.user_id), 16)
 */
export function pmod<A extends NumberOperand, B extends NumberOperand>(
  dividend: A,
  divisor: B,
): Result<Common<KindIn<A>, KindIn<B>>, A | B> {
  return apply('pmod', dividend, divisor);
}

/**
 * The quotient, or null for a divisor of zero.
 * @example try_divide(c.clicks, c.views)
 */
export function try_divide<A extends NumberOperand, B extends NumberOperand>(
  dividend: A,
  divisor: B,
): Result<Quotient<Common<KindIn<A>, KindIn<B>>>, null> {
  return apply('try_divide', dividend, divisor);
}

/**
 * Rounds to so many decimal places, with a half going away from zero.
 * @example round(c.price, 2)
 */
export function round<A extends NumberOperand>(value: A, places = 0): Result<KindIn<A>, A> {
  return apply('round', value, places);
}

/**
 * Rounds to so many decimal places, with a half going to the even digit.
 * @example bround(c.price, 2)
 */
export function bround<A extends NumberOperand>(value: A, places = 0): Result<KindIn<A>, A> {
  return apply('bround', value, places);
}

/**
 * Rounds down to a bigint, or for a decimal to a whole decimal.
 * @example floor(c.age.div(10))
 */
export function floor<A extends NumberOperand>(value: A): Result<Whole<KindIn<A>>, A> {
  return apply('floor', value);
}

/**
 * Rounds up to a bigint, or for a decimal to a whole decimal.
 * @example ceil(c.seconds.div(60))
 */
export function ceil<A extends NumberOperand>(value: A): Result<Whole<KindIn<A>>, A> {
  return apply('ceil', value);
}

/**
 * The square root; NaN for a negative number.
 * @example sqrt(c.x)
 */
export function sqrt<A extends NumberOperand>(value: A): Result<'double', A> {
  return apply('sqrt', value);
}

/**
 * The cube root.
 * @example cbrt(c.x)
 */
export function cbrt<A extends NumberOperand>(value: A): Result<'double', A> {
  return apply('cbrt', value);
}

/**
 * e to this power.
 * @example exp(c.x)
 */
export function exp<A extends NumberOperand>(value: A): Result<'double', A> {
  return apply('exp', value);
}

/**
 * A number to a power.
 * @example pow(c.x, 2)
 */
export function pow<A extends NumberOperand, B extends NumberOperand>(base: A, exponent: B): Result<'double', A | B> {
  return apply('pow', base, exponent);
}

/**
 * The natural logarithm or, given a base first, the one to that base; null unless above zero.
 * @example log(2, c.x)
 */
export function log(
  ...operands: [value: NumberOperand] | [base: NumberOperand, value: NumberOperand]
): Result<'double', null> {
  return apply(operands.length === 1 ? 'ln' : 'log', ...operands);
}

/**
 * The natural logarithm; null unless above zero.
 * @example ln(c.x)
 */
export function ln(value: NumberOperand): Result<'double', null> {
  return apply('ln', value);
}

/**
 * The logarithm to base 10; null unless above zero.
 * @example log10(c.x)
 */
export function log10(value: NumberOperand): Result<'double', null> {
  return apply('log10', value);
}

/**
 * The logarithm to base 2; null unless above zero.
 * @example log2(c.x)
 */
export function log2(value: NumberOperand): Result<'double', null> {
  return apply('log2', value);
}

/**
 * The sine of an angle in radians.
 * @example sin(radians(c.latitude))
 */
export function sin<A extends NumberOperand>(angle: A): Result<'double', A> {
  return apply('sin', angle);
}

/**
 * The cosine of an angle in radians.
 * @example cos(radians(c.latitude))
 */
export function cos<A extends NumberOperand>(angle: A): Result<'double', A> {
  return apply('cos', angle);
}

/**
 * The tangent of an angle in radians.
 * @example tan(radians(c.latitude))
 */
export function tan<A extends NumberOperand>(angle: A): Result<'double', A> {
  return apply('tan', angle);
}

/**
 * The angle in radians that has this sine.
 * @example asin(c.x)
 */
export function asin<A extends NumberOperand>(value: A): Result<'double', A> {
  return apply('asin', value);
}

/**
 * The angle in radians that has this cosine.
 * @example acos(c.x)
 */
export function acos<A extends NumberOperand>(value: A): Result<'double', A> {
  return apply('acos', value);
}

/**
 * The angle in radians that has this tangent.
 * @example atan(c.x)
 */
export function atan<A extends NumberOperand>(value: A): Result<'double', A> {
  return apply('atan', value);
}

/**
 * The angle in radians of the point (x, y).
 * @example atan2(c.y, c.x)
 */
export function atan2<A extends NumberOperand, B extends NumberOperand>(y: A, x: B): Result<'double', A | B> {
  return apply('atan2', y, x);
}

/**
 * An angle in radians as degrees.
 * @example degrees(c.angle)
 */
export function degrees<A extends NumberOperand>(angle: A): Result<'double', A> {
  return apply('degrees', angle);
}

/**
 * An angle in degrees as radians.
 * @example radians(c.latitude)
 */
export function radians<A extends NumberOperand>(angle: A): Result<'double', A> {
  return apply('radians', angle);
}

/**
 * A random number from 0 up to 1, new on each run. For a sample that repeats, use `hash`.
 * @example rand().lt(0.1)
 */
export function rand(): Result<'double', never> {
  return apply('rand');
}
