import { cast } from '../cast.ts';
import type { Expression } from '../expressions.ts';
import { constantOf } from '../literal.ts';
import { BIGINT, type DataType, DOUBLE, decimalType, isIntegral, MAX_PRECISION } from '../types.ts';
import {
  constant,
  double,
  int,
  number,
  type Parameter,
  type Signature,
  someNullable,
  takes,
  unify,
  wrongType,
} from './signature.ts';

/** Rounding can carry into one more digit. */
function rounded({ type }: Expression, places: Expression): DataType {
  if (type.kind !== 'decimal') return type;
  const wanted = Number(constantOf(places));
  const scale = Math.min(type.scale, Math.max(wanted, 0));
  const whole = Math.max(type.precision - type.scale, -wanted) + 1;
  return decimalType(Math.min(whole + scale, MAX_PRECISION), scale);
}

function whole({ type }: Expression): DataType {
  if (type.kind !== 'decimal') return BIGINT;
  return type.scale === 0 ? type : decimalType(Math.min(type.precision - type.scale + 1, MAX_PRECISION), 0);
}

const roundable: Parameter = (name, arg) => {
  if (arg.type.kind === 'decimal' || arg.type.kind === 'bigint') return arg;
  return double(name, arg);
};

export const integer: Parameter = (name, arg) => {
  if (isIntegral(arg.type)) return arg;
  if (arg.type.kind === 'null') return cast(arg, { kind: 'int' });
  throw wrongType(name, 'an integer', arg);
};

const bitwise: Signature = (name, a, b) => ({
  ...unify(name, [integer(name, a), integer(name, b)]),
  nullable: someNullable([a, b]),
});

const unary = takes([double], DOUBLE);
const binary = takes([double, double], DOUBLE);
const logarithm = takes([double], DOUBLE, 'nullable');

export const MATHS = {
  round: takes([number, constant(int)], rounded),
  bround: takes([number, constant(int)], rounded),
  floor: takes([roundable], whole),
  ceil: takes([roundable], whole),
  signum: unary,
  sqrt: unary,
  cbrt: unary,
  exp: unary,
  pow: binary,
  ln: logarithm,
  log10: logarithm,
  log2: logarithm,
  log: takes([double, double], DOUBLE, 'nullable'),
  sin: unary,
  cos: unary,
  tan: unary,
  asin: unary,
  acos: unary,
  atan: unary,
  atan2: binary,
  degrees: unary,
  radians: unary,
  rand: takes([], DOUBLE),
  bitwise_and: bitwise,
  bitwise_or: bitwise,
  bitwise_xor: bitwise,
} satisfies Record<string, Signature>;
