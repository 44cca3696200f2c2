import type { ARITHMETIC } from '../../../plan/functions/arithmetic.ts';
import { type DataType, decimalType, isIntegral, MAX_PRECISION } from '../../../plan/types.ts';
import type { Argument, FunctionTable, Template } from '../../sql/function_table.ts';
import { as } from '../syntax.ts';
import { divideDecimals, multiplyDecimals } from './decimals.ts';
import { attempt, fail, type Sql } from './idioms.ts';

type Operation = (a: Argument, b: Argument, type: DataType) => string;

const operator =
  (operation: Operation): Template =>
  (a, b) =>
  ({ type }) =>
    operation(a, b, type);

const isNonZero = ({ value }: Argument): boolean => value !== undefined && Number(value) !== 0;

function sum(sign: string): Operation {
  return (a, b, type) => {
    if (type.kind !== 'decimal' || a.type.kind !== 'decimal') return `(${a} ${sign} ${b})`;
    return as(`${as(a, decimalType(type.precision, a.type.scale))} ${sign} ${b}`, type);
  };
}

const multiply: Operation = (a, b, type) =>
  type.kind === 'decimal' && a.type.kind === 'decimal' && b.type.kind === 'decimal'
    ? multiplyDecimals({ sql: a, type: a.type }, { sql: b, type: b.type }, type)
    : `(${a} * ${b})`;

function quotient(a: Argument, b: Argument, type: DataType): string {
  return type.kind === 'decimal' && a.type.kind === 'decimal' && b.type.kind === 'decimal'
    ? divideDecimals({ sql: a, type: a.type }, { sql: b, type: b.type }, type)
    : `(${a} / ${b})`;
}

function quotientOrNull(a: Argument, b: Argument, type: DataType): string {
  const divisor = `CASE WHEN ${b} <> 0 THEN ${b} END`;
  const [top, bottom] = [a.type, b.type];
  if (type.kind !== 'decimal' || top.kind !== 'decimal' || bottom.kind !== 'decimal') return `(${a} / ${divisor})`;
  return attempt(`{a: ${a}, b: ${divisor}}`, (both) =>
    divideDecimals({ sql: `${both}.a`, type: top }, { sql: `${both}.b`, type: bottom }, type),
  );
}

function remainder(a: Sql, b: Argument, type: DataType): string {
  if (type.kind === 'decimal') {
    const wide = decimalType(MAX_PRECISION, type.scale);
    return as(`${as(a, wide)} % ${as(b, wide)}`, type);
  }
  // DuckDB overflows on the least integer modulo -1. Modulo 1 is the same.
  const safe = !isIntegral(type) || Number(b.value) > 0;
  return `(${a} % ${safe ? b : `CASE WHEN ${b} = -1 THEN ${as(1, type)} ELSE ${b} END`})`;
}

const positiveRemainder: Operation = (a, b, type) => {
  const plain = remainder(a, b, type);
  return `CASE WHEN ${plain} < 0 THEN ${remainder(`(${plain} + ${b})`, b, type)} ELSE ${plain} END`;
};

function unlessByZero(errorClass: string, advice: string, operation: Operation): Operation {
  return (a, b, type) => {
    const sql = operation(a, b, type);
    if (isNonZero(b)) return sql;
    const zero = `${b} = 0${a.nullable ? ` AND ${a} IS NOT NULL` : ''}`;
    return `CASE WHEN ${zero} THEN ${fail(errorClass, advice)} ELSE ${sql} END`;
  };
}

export const arithmetic: FunctionTable<typeof ARITHMETIC> = {
  add: operator(sum('+')),
  subtract: operator(sum('-')),
  multiply: operator(multiply),
  divide: operator(unlessByZero('DIVIDE_BY_ZERO', 'Division by zero. try_divide gives null.', quotient)),
  try_divide: operator(quotientOrNull),
  mod: operator(unlessByZero('REMAINDER_BY_ZERO', 'Remainder by zero.', remainder)),
  pmod: operator(unlessByZero('REMAINDER_BY_ZERO', 'Remainder by zero.', positiveRemainder)),
  negate: (a) => `(- ${a})`,
  abs: 'abs',
};
