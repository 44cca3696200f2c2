import { QueryError } from '../../errors/errors.ts';
import { cast } from '../cast.ts';
import { asDecimal } from '../coercion.ts';
import type { Expression } from '../expressions.ts';
import {
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalType,
  isDatetime,
  isIntegral,
  MAX_PRECISION,
} from '../types.ts';
import { number, type Signature, sameAsFirst, someNullable, takes, unify } from './signature.ts';

type DecimalRule = (a: DecimalType, b: DecimalType) => readonly [whole: number, scale: number];

const wholeDigits = (type: DecimalType): number => type.precision - type.scale;

/** A result that needs more than 38 digits gives up those after the point, down to six. */
function fitted([whole, scale]: ReturnType<DecimalRule>): DecimalType {
  if (whole + scale <= MAX_PRECISION) return decimalType(Math.max(whole + scale, 1), scale);
  return decimalType(MAX_PRECISION, Math.max(MAX_PRECISION - whole, Math.min(scale, 6)));
}

/** A whole-number constant counts only the digits that it has. */
function decimalOf(arg: Expression): DecimalType | undefined {
  if (arg.kind !== 'literal' || !isIntegral(arg.type) || arg.value === null) return asDecimal(arg.type);
  return decimalType(String(arg.value).replace('-', '').length, 0);
}

function operator(rule: DecimalRule, result: (common: DataType) => DataType = (common) => common): Signature {
  return (name, a, b) => {
    if (isDatetime(a.type) || isDatetime(b.type)) {
      const advice = 'For dates and times, use date_add, datediff, timestamp_add or timestamp_diff.';
      throw new QueryError('DATATYPE_MISMATCH.BINARY_OP_WRONG_TYPE', `${name} needs numbers. ${advice}`);
    }
    const common = unify(name, [a, b]);
    const [x, y] = [a, b].map((arg) => decimalOf(arg) ?? asDecimal(common.type));
    const nullable = someNullable([a, b]);
    if (common.type.kind === 'decimal' && x && y) {
      return { args: [cast(a, x), cast(b, y)], type: fitted(rule(x, y)), nullable };
    }
    const type = result(number(name, cast(a, common.type)).type);
    return { args: common.args.map((arg) => cast(arg, type)), type, nullable };
  };
}

const sum = operator((a, b) => [Math.max(wholeDigits(a), wholeDigits(b)) + 1, Math.max(a.scale, b.scale)]);
const product = operator((a, b) => [wholeDigits(a) + wholeDigits(b) + 1, a.scale + b.scale]);
const remainder = operator((a, b) => [Math.min(wholeDigits(a), wholeDigits(b)), Math.max(a.scale, b.scale)]);
const quotient = operator(
  (a, b) => [wholeDigits(a) + b.scale, Math.max(6, a.scale + b.precision + 1)],
  () => DOUBLE,
);

export const ARITHMETIC = {
  add: sum,
  subtract: sum,
  multiply: product,
  divide: quotient,
  try_divide: (name, a, b) => ({ ...quotient(name, a, b), nullable: true }),
  mod: remainder,
  pmod: remainder,
  negate: takes([number], sameAsFirst),
  abs: takes([number], sameAsFirst),
} satisfies Record<string, Signature>;
