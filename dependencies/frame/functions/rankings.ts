import { windowCall } from '../../plan/build.ts';
import type { RankingName } from '../../plan/functions/signatures.ts';
import type { SqlType } from '../../plan/sql_types.ts';
import { Column, type Result, toExpression } from '../column.ts';
import type { Comparable, KindIn, Operand, Typed } from '../operand_types.ts';

function ranking<T extends SqlType>(name: RankingName, ...operands: Operand[]): Column<T> {
  return new Column(windowCall(name, operands.map(toExpression)));
}

/**
 * The row's number in its window, from 1.
 * @example row_number().over(Window.orderBy(c.ts))
 */
export function row_number(): Result<'int', never> {
  return ranking('row_number');
}

/**
 * The rank from 1. Ties share one, and leave a gap after them.
 * @example rank().over(Window.orderBy(c.ts))
 */
export function rank(): Result<'int', never> {
  return ranking('rank');
}

/**
 * The rank from 1. Ties share one, and leave no gap.
 * @example dense_rank().over(Window.orderBy(c.ts))
 */
export function dense_rank(): Result<'int', never> {
  return ranking('dense_rank');
}

/**
 * The rank on a scale from 0 to 1.
 * @example percent_rank().over(Window.orderBy(c.ts))
 */
export function percent_rank(): Result<'double', never> {
  return ranking('percent_rank');
}

/**
 * The share of the rows up to this one and its ties.
 * @example cume_dist().over(Window.orderBy(c.ts))
 */
export function cume_dist(): Result<'double', never> {
  return ranking('cume_dist');
}

/**
 * The row's bucket from 1, among so many of equal size.
 * @example ntile(4).over(Window.orderBy(c.ts))
 */
export function ntile(buckets: number): Result<'int', never> {
  return ranking('ntile', buckets);
}

/**
 * The value so many rows earlier, or the fallback where there is no such row.
 * @example lag(c.price).over(Window.orderBy(c.ts))
 */
export function lag<A extends Typed>(
  column: A,
  offset = 1,
  fallback: Comparable<KindIn<A>> | null = null,
): Result<KindIn<A>, null> {
  return ranking('lag', column, offset, fallback);
}

/**
 * The value so many rows later, or the fallback where there is no such row.
 * @example lead(c.price).over(Window.orderBy(c.ts))
 */
export function lead<A extends Typed>(
  column: A,
  offset = 1,
  fallback: Comparable<KindIn<A>> | null = null,
): Result<KindIn<A>, null> {
  return ranking('lead', column, offset, fallback);
}

/**
 * The value in the frame's nth row, from 1.
 * @example nth_value(c.page, 2).over(Window.orderBy(c.ts))
 */
export function nth_value<A extends Typed>(column: A, position: number): Result<KindIn<A>, null> {
  return ranking('nth_value', column, position);
}
