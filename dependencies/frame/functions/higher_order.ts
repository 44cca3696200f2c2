import { QueryError } from '../../errors/errors.ts';
import { cast } from '../../plan/build.ts';
import { elementOf, entryOf } from '../../plan/functions/collections.ts';
import { unify } from '../../plan/functions/signature.ts';
import type { ArrayOf, MapOf } from '../../plan/sql_types.ts';
import { type ColumnType, type DataType, INT, relaxed } from '../../plan/types.ts';
import { apply, Column, type Result, toExpression } from '../column.ts';
import type {
  ArrayColumn,
  CommonOf,
  Condition,
  ElementIn,
  KeyIn,
  KindIn,
  MapColumn,
  Operand,
  Typed,
  TypeOf,
  ValueIn,
} from '../operand_types.ts';

type Position = Result<'int', never>;
type OfElement<X, R> = (element: Column<ElementIn<X>>, position: Position) => R;
type OfEntry<X, R> = (key: Column<KeyIn<X>>, value: Column<ValueIn<X>>) => R;

let depth = 0;

/** Runs the user's function once, on variables that are named for their depth so that none hides an outer one. */
function lambda(fn: (...variables: never[]) => Operand, types: readonly ColumnType[], result?: DataType): Column {
  if (typeof fn !== 'function')
    throw new QueryError(undefined, 'This needs a function of columns, such as (x) => x.gt(0).');
  depth += 1;
  try {
    const variables = types.map(
      ({ type, nullable }, at) => ({ kind: 'variable', name: `_v${depth}_${at}`, type, nullable }) as const,
    );
    const value = toExpression(fn(...variables.map((variable) => new Column(variable) as never)));
    const body = result ? cast(value, result) : value;
    const { type, nullable } = body;
    return new Column({ kind: 'lambda', variables: variables.map(({ name }) => name), body, type, nullable });
  } finally {
    depth -= 1;
  }
}

function ofElement(name: string, list: Typed, fn: (...variables: never[]) => Operand, positioned = true): Column {
  const element = elementOf(name, toExpression(list));
  return lambda(fn, positioned && fn?.length !== 1 ? [element, { type: INT, nullable: false }] : [element]);
}

/**
 * The result of a function for each element, which also gets its position from 0.
 * @example transform(c.tags, (tag) => lower(tag))
 */
export function transform<A extends ArrayColumn, R extends Operand>(
  list: A,
  fn: OfElement<A, R>,
): Result<ArrayOf<TypeOf<R>>, A> {
  return apply('transform', list, ofElement('transform', list, fn));
}

/**
 * The elements that pass a test, which also gets their position from 0.
 * @example filter(c.scores, (score) => score.gt(0))
 */
export function filter<A extends ArrayColumn>(list: A, test: OfElement<A, Condition>): Result<KindIn<A>, A> {
  return apply('filter', list, ofElement('filter', list, test));
}

/**
 * Whether some element passes a test; null if a null leaves it open.
 * @example exists(c.scores, (score) => score.gt(90))
 */
export function exists<A extends ArrayColumn>(
  list: A,
  test: (element: Column<ElementIn<A>>) => Condition,
): Result<'boolean', null> {
  return apply('exists', list, ofElement('exists', list, test, false));
}

/**
 * Whether each element passes a test; null if a null leaves it open.
 * @example forall(c.scores, (score) => score.gt(90))
 */
export function forall<A extends ArrayColumn>(
  list: A,
  test: (element: Column<ElementIn<A>>) => Condition,
): Result<'boolean', null> {
  return apply('forall', list, ofElement('forall', list, test, false));
}

/**
 * Folds the elements into one value, from the first to the last.
 * @example aggregate(c.scores, 0, (total, score) => total.plus(score))
 */
export function aggregate<A extends ArrayColumn, I extends Operand, R extends Operand>(
  list: A,
  initial: I,
  merge: (soFar: Result<KindIn<I>, null>, element: Column<ElementIn<A>>) => R,
): Result<CommonOf<[I, R]>, null> {
  const [start, element] = [toExpression(initial), elementOf('aggregate', toExpression(list))];
  const step = (type: DataType, result?: DataType): Column =>
    lambda(merge, [{ type: relaxed(type), nullable: true }, element], result);
  // Spark needs one type throughout, so a start of 0 takes the type that adding an element gives.
  const { type } = unify('aggregate', [start, step(start.type).expression]);
  return apply('aggregate', list, new Column(cast(start, type)), step(type, type));
}

/**
 * The entries that pass a test.
 * @example map_filter(c.scores, (name, score) => score.gt(0))
 */
export function map_filter<A extends MapColumn>(map: A, test: OfEntry<A, Condition>): Result<KindIn<A>, A> {
  return apply('map_filter', map, lambda(test, entryOf('map_filter', toExpression(map))));
}

/**
 * The map with the result of a function in place of each value.
 * @example transform_values(c.labels, (key, value) => trim(value))
 */
export function transform_values<A extends MapColumn, R extends Operand>(
  map: A,
  fn: OfEntry<A, R>,
): Result<MapOf<KeyIn<A>, TypeOf<R>>, A> {
  return apply('transform_values', map, lambda(fn, entryOf('transform_values', toExpression(map))));
}
