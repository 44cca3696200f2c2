import { QueryError } from '../../errors/errors.ts';
import { aggregate as aggregateCall } from '../../plan/build.ts';
import type { AggregateName } from '../../plan/functions/signatures.ts';
import type { ArrayOf, SqlType } from '../../plan/sql_types.ts';
import { Column, type Result, toExpression } from '../column.ts';
import type { Condition, IntegerKind, KindIn, NumberOperand, Operand, Quotient, Typed } from '../operand_types.ts';

type Total<K> = K extends IntegerKind ? 'bigint' : Quotient<K>;
type Collected<X> = ArrayOf<SqlType<KindIn<X>, false>>;

function reduce<T extends SqlType>(name: AggregateName, ...operands: Operand[]): Column<T> {
  // In PySpark a string here names a column. To take it for a constant would give a wrong result without a word.
  const text = operands.find((operand) => typeof operand === 'string');
  if (text !== undefined) throw new QueryError(undefined, `${name} takes a column, not its name: write c.${text}.`);
  return new Column(aggregateCall(name, ...operands.map(toExpression)));
}

/**
 * The number of rows, or of those where the column is not null.
 * @example count()
 */
export function count(column: Typed | '*' = '*'): Result<'bigint', never> {
  return column === '*' ? reduce('count') : reduce('count', column);
}

/**
 * The number of distinct values, or combinations, without a null.
 * @example count_distinct(c.user_id)
 */
export function count_distinct(...columns: Typed[]): Result<'bigint', never> {
  return reduce('count_distinct', ...columns);
}

/**
 * Another name for `count_distinct`.
 * @example countDistinct(c.user_id)
 */
export const countDistinct: typeof count_distinct = count_distinct;

/**
 * The number of rows where the condition is true.
 * @example count_if(c.delay.gt(15))
 */
export function count_if(condition: Condition): Result<'bigint', never> {
  return reduce('count_if', condition);
}

/**
 * An estimate of the number of distinct values.
 * @example approx_count_distinct(c.user_id)
 */
export function approx_count_distinct(column: Typed): Result<'bigint', never> {
  return reduce('approx_count_distinct', column);
}

/**
 * The sum, which is a bigint for integers; null without values.
 * @example sum(c.pages)
 */
export function sum<A extends NumberOperand>(column: A): Result<Total<KindIn<A>>, null> {
  return reduce('sum', column);
}

/**
 * The sum of the distinct values.
 * @example sum_distinct(c.fee)
 */
export function sum_distinct<A extends NumberOperand>(column: A): Result<Total<KindIn<A>>, null> {
  return reduce('sum_distinct', column);
}

/**
 * The mean; null without values.
 * @example avg(c.delay)
 */
export function avg<A extends NumberOperand>(column: A): Result<Quotient<KindIn<A>>, null> {
  return reduce('avg', column);
}

/**
 * Another name for `avg`.
 * @example mean(c.delay)
 */
export const mean: typeof avg = avg;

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
 * The value in a row with the least key.
 * @example min_by(c.page, c.ts)
 */
export function min_by<A extends Typed>(column: A, key: Typed): Result<KindIn<A>, null> {
  return reduce('min_by', column, key);
}

/**
 * The value in a row with the greatest key.
 * @example max_by(c.page, c.ts)
 */
export function max_by<A extends Typed>(column: A, key: Typed): Result<KindIn<A>, null> {
  return reduce('max_by', column, key);
}

/**
 * The first value, in the order of the frame or the window, which must have one.
 * @example first(c.price, true)
 */
export function first<A extends Typed>(column: A, ignoreNulls = false): Result<KindIn<A>, null> {
  return reduce(ignoreNulls ? 'first_not_null' : 'first', column);
}

/**
 * The last value, in the order of the frame or the window, which must have one.
 * @example last(c.price, true)
 */
export function last<A extends Typed>(column: A, ignoreNulls = false): Result<KindIn<A>, null> {
  return reduce(ignoreNulls ? 'last_not_null' : 'last', column);
}

/**
 * Whether each value that is not null is true.
 * @example bool_and(c.paid)
 */
export function bool_and(condition: Condition): Result<'boolean', null> {
  return reduce('bool_and', condition);
}

/**
 * Whether some value is true.
 * @example bool_or(c.paid)
 */
export function bool_or(condition: Condition): Result<'boolean', null> {
  return reduce('bool_or', condition);
}

/**
 * The values that are not null, in the order of the frame or the window if it has one.
 * @example collect_list(c.page)
 */
export function collect_list<A extends Typed>(column: A): Result<Collected<A>, never> {
  return reduce('collect_list', column);
}

/**
 * The distinct values that are not null, in ascending order.
 * @example collect_set(c.page)
 */
export function collect_set<A extends Typed>(column: A): Result<Collected<A>, never> {
  return reduce('collect_set', column);
}

/**
 * The standard deviation of a sample.
 * @example stddev_samp(c.delay)
 */
export function stddev_samp(column: NumberOperand): Result<'double', null> {
  return reduce('stddev_samp', column);
}

/**
 * Another name for `stddev_samp`.
 * @example stddev(c.delay)
 */
export const stddev: typeof stddev_samp = stddev_samp;

/**
 * The standard deviation of a population.
 * @example stddev_pop(c.delay)
 */
export function stddev_pop(column: NumberOperand): Result<'double', null> {
  return reduce('stddev_pop', column);
}

/**
 * The variance of a sample.
 * @example var_samp(c.delay)
 */
export function var_samp(column: NumberOperand): Result<'double', null> {
  return reduce('var_samp', column);
}

/**
 * Another name for `var_samp`.
 * @example variance(c.delay)
 */
export const variance: typeof var_samp = var_samp;

/**
 * The variance of a population.
 * @example var_pop(c.delay)
 */
export function var_pop(column: NumberOperand): Result<'double', null> {
  return reduce('var_pop', column);
}

/**
 * The covariance of a sample.
 * @example covar_samp(c.distance, c.delay)
 */
export function covar_samp(a: NumberOperand, b: NumberOperand): Result<'double', null> {
  return reduce('covar_samp', a, b);
}

/**
 * The covariance of a population.
 * @example covar_pop(c.distance, c.delay)
 */
export function covar_pop(a: NumberOperand, b: NumberOperand): Result<'double', null> {
  return reduce('covar_pop', a, b);
}

/**
 * Pearson's correlation. Values that do not vary fail the query.
 * @example corr(c.distance, c.delay)
 */
export function corr(a: NumberOperand, b: NumberOperand): Result<'double', null> {
  return reduce('corr', a, b);
}

/**
 * The middle value, or the mean of the two in the middle.
 * @example median(c.delay)
 */
export function median(column: NumberOperand): Result<'double', null> {
  return reduce('percentile', column, 0.5);
}

/**
 * The exact percentile, interpolated between two values.
 * @example percentile(c.delay, 0.95)
 */
export function percentile(column: NumberOperand, fraction: number): Result<'double', null> {
  return reduce('percentile', column, fraction);
}

/**
 * A value near the percentile.
 * @example percentile_approx(c.delay, 0.95)
 */
export function percentile_approx<A extends NumberOperand>(column: A, fraction: number): Result<KindIn<A>, null> {
  return reduce('percentile_approx', column, fraction);
}
