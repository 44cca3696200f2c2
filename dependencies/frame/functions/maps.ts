import type { ArrayOf, KindOf, MapOf, SqlType, StructOf } from '../../plan/sql_types.ts';
import { apply, type Result } from '../column.ts';
import type { ArrayColumn, CommonOf, ElementIn, KeyIn, MapColumn, Operand, ValueIn } from '../operand_types.ts';

type EveryOther<List> = List extends readonly [infer Head, unknown?, ...infer Rest] ? [Head, ...EveryOther<Rest>] : [];
type Pairs<List extends readonly unknown[]> = List extends readonly [unknown, ...infer Rest]
  ? MapOf<SqlType<CommonOf<EveryOther<List>>>, SqlType<CommonOf<EveryOther<Rest>>>>
  : MapOf<SqlType<'unknown'>, SqlType<'unknown'>>;
type Entries<X> =
  KindOf<ElementIn<X>> extends StructOf<{ key: infer K extends SqlType; value: infer V extends SqlType }>
    ? MapOf<K, V>
    : 'unknown';

/**
 * A map of keys and values, given in turn. A null or repeated key fails the query.
 * @example create_map('city', c.city, 'zip', c.zip)
 */
export function create_map<List extends Operand[]>(...pairs: List): Result<Pairs<List>, never> {
  return apply('create_map', ...pairs);
}

/**
 * The keys, as an array.
 * @example map_keys(c.labels)
 */
export function map_keys<A extends MapColumn>(map: A): Result<ArrayOf<SqlType<KindOf<KeyIn<A>>, false>>, A> {
  return apply('map_keys', map);
}

/**
 * The values, as an array.
 * @example map_values(c.labels)
 */
export function map_values<A extends MapColumn>(map: A): Result<ArrayOf<ValueIn<A>>, A> {
  return apply('map_values', map);
}

/**
 * An array of structs with the fields `key` and `value`.
 * @example map_entries(c.labels)
 */
export function map_entries<A extends MapColumn>(
  map: A,
): Result<ArrayOf<SqlType<StructOf<{ key: SqlType<KindOf<KeyIn<A>>, false>; value: ValueIn<A> }>, false>>, A> {
  return apply('map_entries', map);
}

/**
 * Whether the map has the key.
 * @example map_contains_key(c.labels, 'team')
 */
export function map_contains_key<A extends MapColumn, B extends Operand>(map: A, key: B): Result<'boolean', A | B> {
  return apply('map_contains_key', map, key);
}

/**
 * A map from an array of keys and one of values.
 * @example map_from_arrays(c.names, c.scores)
 */
export function map_from_arrays<A extends ArrayColumn, B extends ArrayColumn>(
  keys: A,
  values: B,
): Result<MapOf<ElementIn<A>, ElementIn<B>>, A | B> {
  return apply('map_from_arrays', keys, values);
}

/**
 * A map from an array of structs, each a key and a value.
 * @example map_from_entries(collect_list(struct({ key: c.name, value: c.score })))
 */
export function map_from_entries<A extends ArrayColumn>(entries: A): Result<Entries<A>, null> {
  return apply('map_from_entries', entries);
}

/**
 * The entries of several maps in one. A repeated key fails the query.
 * @example map_concat(c.labels, c.extra)
 */
export function map_concat<List extends MapColumn[]>(...maps: List): Result<CommonOf<List>, List[number]> {
  return apply('map_concat', ...maps);
}
