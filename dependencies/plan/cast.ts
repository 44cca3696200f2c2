import { isSubmitError, QueryError } from '../errors/errors.ts';
import { canCast, castAddsNulls } from './coercion.ts';
import { typeToDdl } from './ddl.ts';
import type { Expression, ExpressionOf } from './expressions.ts';
import { literal } from './literal.ts';
import { type DataType, isDatetime, isIntegral, isNumeric, relaxed, sameType } from './types.ts';

const PLAIN_TIME = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:\d\d(?:\.\d{1,6})?Z?)?$/;

/** A constant already in its new type lets an engine skip files. Only casts with one obvious result are done here. */
function folded({ type: from, value }: ExpressionOf<'literal'>, to: DataType): Expression | undefined {
  const time = isDatetime(to) && (from.kind === 'string' || isDatetime(from)) && PLAIN_TIME.test(String(value));
  const digits = from.kind === 'string' && to.kind === 'decimal' && /^-?\d+(\.\d+)?$/.test(String(value));
  if (!(value === null || time || digits || (isIntegral(from) && isNumeric(to)))) return undefined;
  try {
    return literal(value, to);
  } catch (error) {
    if (isSubmitError(error)) return undefined;
    throw error;
  }
}

/** The expression in another type; the very same one if it has that type. */
export function cast(operand: Expression, to: DataType, onError: 'fail' | 'null' = 'fail'): Expression {
  if (sameType(operand.type, to)) return operand;
  if (!canCast(operand.type, to)) {
    const message = `There is no cast from ${typeToDdl(operand.type)} to ${typeToDdl(to)}.`;
    throw new QueryError('DATATYPE_MISMATCH.CAST_WITHOUT_SUGGESTION', message);
  }
  const type = relaxed(to);
  const constant = operand.kind === 'literal' ? folded(operand, type) : undefined;
  const nullable = operand.nullable || onError === 'null' || castAddsNulls(operand.type, to);
  return constant ?? Object.freeze({ kind: 'cast', operand, onError, type, nullable });
}
