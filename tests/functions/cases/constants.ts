import { cases, columns, t } from '../suite.ts';

/** Where DuckDB's function of the same name gives something else. */
export const constants = {
  table: columns({ nothing: [t.string, null] }),
  cases: cases`
    concat('a', null)
    concat(lit(null, t.string), nothing)
    concat_ws('-', 'a', null, array('b', 'c'))
    lit(7).div(2)
    lit(-7).mod(3)
    lit(1.5, t.float).div(2)
    lit('2.7', t.decimal(2, 1)).cast(t.int)
    lit(-2.7).cast(t.int)
    lit(' 2 ').cast(t.int)
    lit('yes').cast(t.boolean)
    lit(1, t.decimal(12, 2)).div(lit(3, t.decimal(12, 2)))
    lit(1, t.decimal(12, 2)).times(lit(3, t.decimal(12, 2)))
    array(round(1.005, 2), round(0.285, 2), round(2.5))
    floor(2.5)
    array(substring('hello', 0, 2), substring('hello', 2, -1), left('hello', -1), lpad('hello', 2, 'x'))
    array(array(1, 2).getItem(0), element_at(array(1, 2), 1), create_map('a', 1).getItem('b'))
    array_position(array(1), 9)
    array_distinct(array(2, null, 1, 2, null))
    size(lit(null, t.array(t.int)))
    array_contains(array(1, null), 2)
    array(dayofweek('2024-03-10'), weekday('2024-03-10'), datediff('2024-03-10', '2024-03-01'))
    array(to_date('01/02/70', 'dd/MM/yy'), to_date('2024-3-1'), to_date('2024-03-01T10:00'))
    array(date_add('2024-03-10', 1), add_months('2024-02-29', 1))
    unix_timestamp(to_timestamp('2024-03-10 00:00:00.9'))
    to_timestamp('2024-03-10 00:00:00+02:00').cast(t.string)
    ~ array(sqrt(-1), ln(0), log(100))
    isnan(null)
    array(regexp_replace('a-1 b-2', '(\\w)-', '$1_'), regexp_extract('a-1', '(\\w)-(\\d)'), regexp_extract('zz', '(\\d)'))
    array(split('a.b', '\\.'), split('a,,', ','), split('abc', ''))
    like('a_b', 'a\\_b')
    array(length('\n'), length("it's"), length(trim(concat(chr(160), 'a\t'))), length('é👍🏽'))
    array(1e7, 1e-4, NaN).cast(t.array(t.string))
    array(array(1, null).cast(t.string), struct({ a: 1, b: 'x' }).cast(t.string))
    array(upper('ß'), reverse('a👍🏽'), initcap("o'neil mc-donald"))
    struct({ murmur: hash('a'), xx: xxhash64('a'), md5: md5('a') })
    get_json_object('{"a":{"b":[1, 2]},"s":"x"}', '$.a')
    to_json(struct({ a: null, t: to_timestamp('2024-03-10 00:00:00') }))
    from_json('{"a":"x"}', 'a int')
    greatest(1, null)
    lit('5e-9').cast(t.decimal(4, 2))
    lit('99.999999999999999999', t.decimal(38, 18)).cast(t.int)
    timestamp_diff('month', '2024-03-31 05:00:00', '2023-06-30 15:00:00')
    lit(1).div(0) !! DIVIDE_BY_ZERO
    lit('1e2').cast(t.int) !! CAST_INVALID_INPUT
    to_date('2024-3-1', 'yyyy-MM-dd') !! CANNOT_PARSE_TIMESTAMP
    map_from_arrays(array('a', 'a'), array(1, 2)) !! DUPLICATED_MAP_KEY
  `,
};
