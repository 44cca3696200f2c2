import { cases, columns, t } from '../suite.ts';

// Group 0 is ordinary, 1 has one row, 2 only nulls, and 3 the extremes.
const table = columns({
  g: [t.int, 0, 0, 0, 0, 0, 1, 2, 2, 3, 3, 3],
  n: [t.int, null, 3, 1, 3, null, 5, null, null, 2147483647, 2147483647, -1],
  x: [t.double, 0.5, 1.5, null, 4, 8, 2, null, null, NaN, Infinity, 1],
  money: [
    t.decimal(12, 2),
    '1.10',
    '2.25',
    null,
    '0.01',
    '1.10',
    '-7',
    null,
    null,
    '9999999999.99',
    '9999999999.99',
    '0',
  ],
  s: [t.string, 'b', null, 'é', 'a', 'b', '', null, null, 'Z', '👍', '\uffff'],
  d: [t.date, '2024-03-01', '2024-03-02', '2024-03-02', '2024-03-05', null, '2024-03-01'],
});

export const aggregates = {
  table,
  groupBy: 'g',
  cases: cases`
    count()
    count('*')
    count(n)
    count_distinct(n)
    countDistinct(n, s)
    count_if(n.gt(1))
    sum(n)
    sum(n.cast(t.bigint))
    sum(x)
    sum(x.cast(t.float))
    sum(money)
    sum_distinct(n)
    avg(n)
    ~ mean(x)
    avg(money)
    avg(money.cast(t.decimal(38, 18)))
    round(sum(money).div(count()), 1)
    array(min(x), max(x))
    array(min(s), max(s))
    min(struct({ n, s }))
    max(array(n, id))
    min_by(s, x)
    max_by(n, id)
    array(first(n), last(n))
    array(first(n, true), last(n, true))
    array(bool_and(n.gt(1)), bool_or(n.gt(3)))
    collect_list(s)
    collect_set(s)
    transform(collect_set(n), (each) => each.minus(1))
    ~ array(stddev(x), stddev_samp(n), stddev_pop(x))
    ~ array(variance(x), var_samp(money), var_pop(x))
    ~ array(covar_samp(x, id), covar_pop(x, n))
    ~ corr(x, id)
    median(n)
    ~ percentile(money, 0.9)
    percentile(x, 0.5)
    upper(max(s)).try_cast(t.timestamp)
    sum(n.times(4294967296n)) !! ARITHMETIC_OVERFLOW
    corr(id, g) !! DIVIDE_BY_ZERO
  `,
};

export const windows = {
  table,
  cases: cases`
    row_number().over(Window.partitionBy(g).orderBy(n.desc(), id))
    row_number().over(Window.orderBy(x.asc_nulls_last(), s.desc_nulls_first(), id.asc()))
    row_number().over(Window.orderBy(x.desc_nulls_last(), s.asc_nulls_first(), id))
    rank().over(Window.partitionBy(g).orderBy(n))
    rank().over(Window.orderBy(struct({ n, s })))
    rank().over(Window.orderBy(struct({ n, s }).desc()))
    dense_rank().over(Window.orderBy(x))
    percent_rank().over(Window.partitionBy(g).orderBy(n))
    cume_dist().over(Window.partitionBy(g).orderBy(n))
    ntile(3).over(Window.partitionBy(g).orderBy(id))
    lag(n).over(Window.partitionBy(g).orderBy(id))
    lag(s, -1, 'none').over(Window.partitionBy(g).orderBy(id))
    lead(money, 2, 0).over(Window.orderBy(id))
    nth_value(s, 2).over(Window.partitionBy(g).orderBy(id))
    sum(n).over(Window.partitionBy(g))
    sum(n).over(Window.partitionBy(g).orderBy(d))
    sum(money).over(Window.orderBy(id).rowsBetween(-1, 1))
    avg(money).over(Window.orderBy(id).rowsBetween(1, 2))
    count().over(Window)
    count().over(Window.orderBy(d).rangeBetween(-1, Window.currentRow))
    count(s).over(Window.orderBy(id.desc()).rangeBetween(-2, 1))
    count().over(Window.orderBy(money).rangeBetween(0, 2))
    count_if(n.gt(1)).over(Window.orderBy(id).rowsBetween(Window.unboundedPreceding, -1))
    max(s).over(Window.orderBy(id).rowsBetween(0, Window.unboundedFollowing))
    max_by(s, id).over(Window.partitionBy(g))
    first(n).over(Window.partitionBy(g).orderBy(id))
    last(n, true).over(Window.partitionBy(g).orderBy(id))
    first(n, true).over(Window.partitionBy(g).orderBy(id).rowsBetween(0, 1))
    collect_list(s).over(Window.orderBy(id).rowsBetween(-2, -1))
    collect_set(n).over(Window.partitionBy(g))
    ~ stddev(x).over(Window.partitionBy(g).orderBy(id))
    median(n).over(Window.partitionBy(g))
    n.div(sum(n).over(Window.partitionBy(g)))
    max(n).minus(min(id)).over(Window.partitionBy(g))
  `,
};
