import { QueryError } from '../../errors/errors.ts';
import { struct as structOf } from '../../plan/build.ts';
import { of } from '../../plan/functions/signature.ts';
import { type ArrayOf, type KindOf, type SqlType, type StructOf, t } from '../../plan/sql_types.ts';
import { apply, Column, isColumn, type NamedColumn, type Result, toExpression } from '../column.ts';
import type {
  ArrayColumn,
  ColumnOf,
  Common,
  CommonOf,
  Comparable,
  ElementIn,
  IntegerKind,
  IntegerOperand,
  ItemIn,
  KindIn,
  MapColumn,
  NullIn,
  Operand,
  TextOperand,
  TypeOf,
} from '../operand_types.ts';
import { coalesce } from './conditional.ts';
import { transform } from './higher_order.ts';

type Member<X> = Comparable<KindOf<ElementIn<X>>>;
type Merged<X, K> = ArrayOf<SqlType<Common<KindOf<ElementIn<X>>, K>>>;
type Both<X, Y> = Merged<X, KindOf<ElementIn<Y>>>;

/**
 * An array of these values.
 * @example array(c.home, c.work)
 */
export function array<List extends Operand[]>(
  ...values: List
): Result<ArrayOf<SqlType<CommonOf<List>, NullIn<List[number]>>>, never> {
  return apply('array', ...values);
}

/**
 * A struct, of named columns or of an object's values.
 * @example struct({ city: c.city, zip: trim(c.zip) })
 */
export function struct<List extends NamedColumn<string>[]>(
  ...columns: List
): Result<StructOf<{ [C in List[number] as C['name']]: C['~type'] }>, never>;
export function struct<F extends { readonly [name: string]: Operand }>(
  fields: F,
): Result<StructOf<{ [Name in keyof F]: TypeOf<F[Name]> }>, never>;
export function struct(...given: (Column | { readonly [name: string]: Operand })[]): Column {
  const fields = given.flatMap((each): [string, Operand][] => {
    if (isColumn(each) && each.name !== undefined) return [[each.name, each]];
    if (!isColumn(each) && typeof each === 'object' && each !== null) return Object.entries(each);
    throw new QueryError(
      'INVALID_FIELD_NAME',
      'Each field of a struct needs a name, as in struct({ total: c.a.plus(c.b) }).',
    );
  });
  return new Column(structOf(fields.map(([name, value]) => [name, toExpression(value)])));
}

/**
 * The number of elements of an array or entries of a map.
 * @example size(c.tags)
 */
export function size<A extends ArrayColumn | MapColumn>(collection: A): Result<'int', A> {
  return apply('size', collection);
}

/**
 * An array's element by its position from 1, or from -1 for the last, or a map's value. A position outside the array
 * fails the query.
 * @example element_at(c.tags, -1)
 */
export function element_at<A extends ArrayColumn | MapColumn>(collection: A, key: Operand): Result<ItemIn<A>, null> {
  return apply('element_at', collection, key);
}

/**
 * Like `element_at`, but null for a position outside the array.
 * @example try_element_at(c.tags, -1)
 */
export function try_element_at<A extends ArrayColumn | MapColumn>(
  collection: A,
  key: Operand,
): Result<ItemIn<A>, null> {
  return apply('try_element_at', collection, key);
}

/**
 * The element at a position from 0, or null.
 * @example get(c.tags, 0)
 */
export function get<A extends ArrayColumn>(list: A, index: IntegerOperand): Result<KindOf<ElementIn<A>>, null> {
  return apply('get', list, index);
}

/**
 * So many elements from a position, which counts from 1, or from the end if it is negative.
 * @example slice(c.tags, 1, 3)
 */
export function slice<A extends ArrayColumn, B extends IntegerOperand, C extends IntegerOperand>(
  list: A,
  start: B,
  count: C,
): Result<KindIn<A>, A | B | C> {
  return apply('slice', list, start, count);
}

/**
 * Whether the array holds the value; null if not, but it holds a null.
 * @example array_contains(c.tags, 'new')
 */
export function array_contains<A extends ArrayColumn>(list: A, value: Member<A>): Result<'boolean', null | A> {
  return apply('array_contains', list, value);
}

/**
 * The position from 1 of the first such element, or 0.
 * @example array_position(c.tags, 'new')
 */
export function array_position<A extends ArrayColumn, B extends Member<A>>(list: A, value: B): Result<'bigint', A | B> {
  return apply('array_position', list, value);
}

/**
 * The array without the elements that equal the value.
 * @example array_remove(c.tags, '')
 */
export function array_remove<A extends ArrayColumn, B extends Member<A>>(
  list: A,
  value: B,
): Result<Merged<A, KindIn<B>>, A | B> {
  return apply('array_remove', list, value);
}

/**
 * The array with one more element.
 * @example array_append(c.tags, 'seen')
 */
export function array_append<A extends ArrayColumn, B extends Operand>(
  list: A,
  value: B,
): Result<Merged<A, KindIn<B>>, A> {
  return apply('array_append', list, value);
}

/**
 * The array without its nulls.
 * @example array_compact(c.tags)
 */
export function array_compact<A extends ArrayColumn>(
  list: A,
): Result<ArrayOf<SqlType<KindOf<ElementIn<A>>, false>>, A> {
  return apply('array_compact', list);
}

/**
 * The first of each value, in their order.
 * @example array_distinct(c.tags)
 */
export function array_distinct<A extends ArrayColumn>(list: A): Result<KindIn<A>, A> {
  return apply('array_distinct', list);
}

/**
 * The distinct elements of either array.
 * @example array_union(c.old_tags, c.new_tags)
 */
export function array_union<A extends ArrayColumn, B extends ArrayColumn>(a: A, b: B): Result<Both<A, B>, A | B> {
  return apply('array_union', a, b);
}

/**
 * The distinct elements of the first array that the second has too.
 * @example array_intersect(c.old_tags, c.new_tags)
 */
export function array_intersect<A extends ArrayColumn, B extends ArrayColumn>(a: A, b: B): Result<Both<A, B>, A | B> {
  return apply('array_intersect', a, b);
}

/**
 * The distinct elements of the first array that the second lacks.
 * @example array_except(c.old_tags, c.new_tags)
 */
export function array_except<A extends ArrayColumn, B extends ArrayColumn>(a: A, b: B): Result<Both<A, B>, A | B> {
  return apply('array_except', a, b);
}

/**
 * Whether two arrays share a value; null if not, but a null leaves it open.
 * @example arrays_overlap(c.tags, c.wanted)
 */
export function arrays_overlap(a: ArrayColumn, b: ArrayColumn): Result<'boolean', null> {
  return apply('arrays_overlap', a, b);
}

/**
 * Joins the elements as text. It skips nulls, unless given a text for them.
 * @example array_join(c.tags, ', ')
 */
export function array_join<A extends ArrayColumn, B extends TextOperand>(
  list: A,
  separator: B,
  nullText?: string,
): Result<'string', A | B> {
  const texts = new Column<SqlType<ArrayOf>>(
    of({ kind: 'array', element: t.string })('array_join', toExpression(list)),
  );
  return apply(
    'array_join',
    nullText === undefined ? texts : transform(texts, (text) => coalesce(text, nullText)),
    separator,
  );
}

/**
 * The least element that is not null.
 * @example array_min(c.scores)
 */
export function array_min<A extends ArrayColumn>(list: A): Result<KindOf<ElementIn<A>>, null> {
  return apply('array_min', list);
}

/**
 * The greatest element that is not null.
 * @example array_max(c.scores)
 */
export function array_max<A extends ArrayColumn>(list: A): Result<KindOf<ElementIn<A>>, null> {
  return apply('array_max', list);
}

/**
 * The array in ascending order, with nulls last.
 * @example array_sort(c.scores)
 */
export function array_sort<A extends ArrayColumn>(list: A): Result<KindIn<A>, A> {
  return apply('array_sort', list);
}

/**
 * The array in order, where null is the least value.
 * @example sort_array(c.scores, false)
 */
export function sort_array<A extends ArrayColumn>(list: A, ascending = true): Result<KindIn<A>, A> {
  return apply('sort_array', list, ascending);
}

/**
 * An array that holds a value so many times.
 * @example array_repeat(0, c.days)
 */
export function array_repeat<A extends Operand, B extends IntegerOperand>(
  value: A,
  count: B,
): Result<ArrayOf<TypeOf<A>>, B> {
  return apply('array_repeat', value, count);
}

/**
 * The arrays in an array, joined; null if one of them is.
 * @example flatten(collect_list(c.tags))
 */
export function flatten<A extends ArrayColumn>(lists: A): Result<KindOf<ElementIn<A>>, null> {
  return apply('flatten', lists);
}

/**
 * The integers from `start` to `stop` by a step, or the dates day by day, both ends included.
 * @example sequence(c.first_day, c.last_day)
 */
export function sequence<
  A extends ColumnOf<IntegerKind | 'date'> | number | bigint,
  B extends Comparable<KindIn<A>>,
  C extends IntegerOperand = never,
>(
  start: A,
  stop: B,
  step?: C,
): Result<ArrayOf<SqlType<CommonOf<[C] extends [never] ? [A, B] : [A, B, C]>, false>>, A | B | C> {
  return step === undefined ? apply('sequence', start, stop) : apply('sequence', start, stop, step);
}
