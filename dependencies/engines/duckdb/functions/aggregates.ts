import type { AGGREGATES, RANKINGS } from '../../../plan/functions/aggregates.ts';
import { decimalType, hasInnerNulls, MAX_PRECISION } from '../../../plan/types.ts';
import { type Argument, type FunctionTable, type Template, withCall } from '../../sql/function_table.ts';
import { as } from '../syntax.ts';
import { sorted } from './arrays.ts';
import { divideDecimals } from './decimals.ts';
import { fail, NAN, withoutNulls } from './idioms.ts';
import { sortKey } from './logic.ts';

/** DuckDB's function of this name, with its result cast to Spark's type. */
const converted = (name: string): Template =>
  withCall(({ type, over }, ...args) => as(`${name}(${args.join(', ')})${over}`, type));

const complete = (args: readonly Argument[]): string => args.map((arg) => `${arg} IS NOT NULL`).join(' AND ');

function counted(distinct: string): Template {
  return withCall(({ over }, ...args) => {
    if (args.length < 2) return `count(${distinct}${args[0] ?? '*'})${over}`;
    return `count(${distinct}row(${args.join(', ')})) FILTER (${complete(args)})${over}`;
  });
}

function summed(distinct: string): Template {
  return withCall(({ type, over }, a) => {
    const total = `sum(${distinct}${a})${over}`;
    if (type.kind === 'double') return total;
    if (a.type.kind !== 'bigint') return as(total, type);
    const overflow = fail('ARITHMETIC_OVERFLOW', 'The sum does not fit a bigint. Cast the column to a decimal first.');
    return `coalesce(TRY_${as(total, type)}, CASE WHEN ${total} IS NOT NULL THEN ${overflow} END)`;
  });
}

const extreme = (which: string): Template =>
  withCall(
    ({ over }, a) => `${hasInnerNulls(a.type) ? `arg_${which}(${a}, ${sortKey(a, a.type)})` : `${which}(${a})`}${over}`,
  );

const extremeBy = (which: string): Template =>
  withCall(({ over }, value, key) => `arg_${which}_null(${value}, ${sortKey(key, key.type)})${over}`);

const notNull = (which: string): Template =>
  withCall(({ over }, a) =>
    over ? `${which}_value(${a} IGNORE NULLS)${over}` : `${which}(${a}) FILTER (${a} IS NOT NULL)`,
  );

/** DuckDB fails on a value that is not finite, where Spark gives NaN. `least` rows give a result at all. */
function statistic(name: string, least: number): Template {
  return withCall(({ over }, ...args) => {
    const finite = args.map((arg) => `isfinite(${arg})`).join(' AND ');
    const result = `${name}(${args.join(', ')}) FILTER (${finite})${over}`;
    const rows = `count(*) FILTER (${complete(args)})${over}`;
    const flat = `WHEN isnan(${result}) THEN ${fail('DIVIDE_BY_ZERO', 'corr needs values that vary.')} `;
    const someInfinite = `${rows} > count(*) FILTER (${finite})${over}`;
    return `CASE WHEN ${rows} < ${least} THEN NULL WHEN ${someInfinite} THEN ${NAN} ${name === 'corr' ? flat : ''}ELSE ${result} END`;
  });
}

const ESTIMATE = "its estimate would not be Spark's";

export const aggregates: FunctionTable<typeof AGGREGATES & typeof RANKINGS> = {
  count: counted(''),
  count_distinct: counted('DISTINCT '),
  count_if: withCall(({ over }, a) => `count(CASE WHEN ${a} THEN 1 END)${over}`),
  approx_count_distinct: { refused: `${ESTIMATE}; use count_distinct` },
  sum: summed(''),
  sum_distinct: summed('DISTINCT '),
  avg: withCall(({ type, over }, a) => {
    if (a.type.kind !== 'decimal' || type.kind !== 'decimal') return `avg(${a})${over}`;
    const total = { sql: `sum(${a})${over}`, type: decimalType(MAX_PRECISION, a.type.scale) };
    return divideDecimals(total, { sql: `count(${a})${over}`, type: decimalType(19, 0) }, type);
  }),
  min: extreme('min'),
  max: extreme('max'),
  min_by: extremeBy('min'),
  max_by: extremeBy('max'),
  first: 'first',
  last: 'last',
  first_not_null: notNull('first'),
  last_not_null: notNull('last'),
  bool_and: 'bool_and',
  bool_or: 'bool_or',
  collect_list: withCall(({ type, over }, a) => `coalesce(${withoutNulls(`list(${a})${over}`)}, ${as('[]', type)})`),
  collect_set: withCall(
    ({ type, over }, a) => `coalesce(${sorted(`list(DISTINCT ${a})${over}`, a.type)}, ${as('[]', type)})`,
  ),
  stddev_samp: statistic('stddev_samp', 2),
  stddev_pop: statistic('stddev_pop', 1),
  var_samp: statistic('var_samp', 2),
  var_pop: statistic('var_pop', 1),
  covar_samp: statistic('covar_samp', 2),
  covar_pop: statistic('covar_pop', 1),
  corr: statistic('corr', 2),
  percentile: 'quantile_cont',
  percentile_approx: { refused: `${ESTIMATE}; use percentile` },
  row_number: converted('row_number'),
  rank: converted('rank'),
  dense_rank: converted('dense_rank'),
  percent_rank: 'percent_rank',
  cume_dist: 'cume_dist',
  ntile: converted('ntile'),
  lag: 'lag',
  lead: 'lead',
  nth_value: 'nth_value',
};
