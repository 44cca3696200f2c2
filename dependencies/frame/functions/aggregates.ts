import { aggregate, windowCall } from '../../plan/build.ts';
import type { AggregateName } from '../../plan/functions/signatures.ts';
import type { SqlType } from '../../plan/sql_types.ts';
import { Column, type Result, toExpression } from '../column.ts';
import type { IntegerKind, KindIn, NumberOperand, Operand, Quotient, Typed } from '../operand_types.ts';

type Total<K> = K extends IntegerKind ? 'bigint' : Quotient<K>;

function reduce<T extends SqlType>(name: AggregateName, ...operands: Operand[]): Column<T> {
  return new Column(aggregate(name, ...operands.map(toExpression)));
}

/**
 * The number of rows, or of those where the column is not null.
 * @example count()
 */
export function count(column: Typed | '*' = '*'): Result<'bigint', never> {
  return column === '*' ? reduce('count') : reduce('count', column);
}

/**
 * The sum, which is a bigint for integers; null without values.
 * @example sum(c.pages)
 */
export function sum<A extends NumberOperand>(column: A): Result<Total<KindIn<A>>, null> {
  return reduce('sum', column);
}

/**
 * The mean; null without values.
 * @example avg(c.delay)
 */
export function avg<A extends NumberOperand>(column: A): Result<Quotient<KindIn<A>>, null> {
  return reduce('avg', column);
}

/**
 * The least value.
 * @example min(c.day)
 */
export function min<A extends Typed>(column: A): Result<KindIn<A>, null> {
  return reduce('min', column);
}

/**
 * The greatest value. NaN is greater than any other number.
 * @example max(c.day)
 */
export function max<A extends Typed>(column: A): Result<KindIn<A>, null> {
  return reduce('max', column);
}

/**
 * The row's number in its window, from 1.
 * @example row_number().over(Window.partitionBy(c.email).orderBy(c.ts))
 */
export function row_number(): Result<'int', never> {
  return new Column(windowCall('row_number', []));
}
