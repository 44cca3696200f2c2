import { cases, columns, combinations, t } from '../suite.ts';

export const arrays = {
  table: combinations({
    a: [t.array(t.int), [2, null, 1, 2, null], [3, 1, 2], [], null],
    n: [t.int, -4, -1, 0, 1, 2, 9, null],
  }),
  cases: cases`
    array(n, 1n, null)
    size(a)
    get(a, n)
    a.getItem(when(n.between(0, size(a).minus(1)), n))
    element_at(a, when(abs(n).between(1, size(a)), n))
    try_element_at(a, nullif(n, 0))
    slice(a, nullif(n, 0), 2)
    slice(a, 2, abs(n))
    array_contains(a, n)
    array_position(a, n)
    array_remove(a, n)
    array_append(a, n)
    array_append(a, 0.5)
    array_repeat(a, least(n, 2))
    array_repeat('x', n)
    sequence(1, n)
    sequence(-4, n, 3)
    sequence(to_date('2024-02-28'), date_add('2024-02-28', n))
    transform(a, (x) => x.plus(n))
    transform(a, (x, i) => struct({ x, i }))
    transform(a, (x) => size(filter(a, (y) => y.lt(x))))
    filter(a, (x) => x.gt(n))
    filter(a, (x, i) => i.lt(n))
    exists(a, (x) => x.eq(n))
    forall(a, (x) => x.gt(n))
    aggregate(a, n, (total, x) => total.plus(coalesce(x, 0)))
    aggregate(a, 0, (total, x) => total.plus(x.div(2)))
    aggregate(a, '', (text, x) => concat_ws('.', text, x))
    a.getItem(n) !! INVALID_ARRAY_INDEX
    element_at(a, 9) !! INVALID_ARRAY_INDEX_IN_ELEMENT_AT
    try_element_at(a, 0) !! INVALID_INDEX_OF_ZERO
    slice(a, 0, 1) !! INVALID_PARAMETER_VALUE.START
    slice(a, 1, n) !! INVALID_PARAMETER_VALUE.LENGTH
  `,
};

export const array_pairs = {
  table: combinations({
    a: [t.array(t.double), [2, null, NaN, 2, null, NaN], [3, 1], [2], [], null],
    b: [t.array(t.int), [2, 2], [null, 5], [2, null], [], null],
  }),
  cases: cases`
    concat(a, b)
    array_union(a, b)
    array_intersect(a, b)
    array_except(a, b)
    arrays_overlap(a, b)
    array_distinct(a)
    array_compact(a)
    array_contains(a, NaN)
    array_join(a, ', ')
    array_join(b, '', '?')
    array(array_min(a), array_max(a))
    array_sort(a)
    sort_array(a)
    sort_array(a, false)
    reverse(a)
    flatten(array(a, b))
    a.eq(b)
    a.lt(b)
    greatest(a, b)
    sort_array(array(a, b, array(2, 0)))
    sort_array(array(a, b, array(2, 0)), false)
    array_sort(array(a, b, array(2, 0)))
    array_min(array(a, b))
    array_distinct(array(b, array(2, null), b))
    struct({ x: get(b, 0) }).lt(struct({ x: 1 }))
    hash(a, b)
  `,
};

const odd = 'a "b`.\'\\';

export const maps_and_structs = {
  table: columns({
    m: [t.map(t.string, t.int), { b: 2, a: 1, é: null }, {}, null, { a: -1 }],
    k: [t.string, 'a', 'é', 'z', null, 'b'],
    r: [
      t.struct({ [odd]: t.string, inner: t.struct({ n: t.int }) }),
      { [odd]: 'x', inner: { n: 1 } },
      { inner: null },
      null,
      { inner: { n: null } },
      { [odd]: '' },
      null,
    ],
  }),
  cases: cases`
    m.getItem(k)
    element_at(m, 'a')
    try_element_at(m, k)
    size(m)
    map_keys(m)
    map_values(m)
    map_entries(m)
    map_contains_key(m, k)
    create_map('k', k, 'id', 'x')
    create_map(id, 1, -1n, 0.5)
    map_from_arrays(map_keys(m), map_values(m))
    map_from_entries(map_entries(m))
    map_from_entries(array(when(k.isNotNull(), struct({ k, id }))))
    map_concat(m, create_map('new', 1n))
    map_filter(m, (key, value) => value.gt(1).or(key.eq(k)))
    transform_values(m, (key, value) => concat(key, value))
    r.getField('a "b\x60.\'\\')
    r.getField('inner').getField('n')
    struct(r.getField('inner'), id.alias('row'))
    r.isNull()
    r.eq(r)
    to_json(struct({ m, r, k }))
    create_map('a', 1, coalesce(k, 'z'), 2) !! DUPLICATED_MAP_KEY
    map_concat(m, m) !! DUPLICATED_MAP_KEY
    create_map(k, 1) !! NULL_MAP_KEY
  `,
};
