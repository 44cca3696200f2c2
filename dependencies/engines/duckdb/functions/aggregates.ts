import type { AGGREGATES, RANKINGS } from '../../../plan/functions/aggregates.ts';
import { decimalType, isNested, MAX_PRECISION } from '../../../plan/types.ts';
import type { FunctionTable, Template } from '../../sql/function_table.ts';
import { as } from '../syntax.ts';
import { divideDecimals } from './decimals.ts';
import { filterList } from './idioms.ts';
import { sortKey } from './logic.ts';

/** DuckDB's function of this name, with its result cast to Spark's type. */
const converted =
  (name: string): Template =>
  (...args) =>
  ({ type, over }) =>
    as(`${name}(${args.join(', ')})${over}`, type);

const counted =
  (distinct: string): Template =>
  (...args) =>
  ({ over }) => {
    if (args.length < 2) return `count(${distinct}${args[0] ?? '*'})${over}`;
    const complete = args.map((arg) => `${arg} IS NOT NULL`).join(' AND ');
    return `count(${distinct}row(${args.join(', ')})) FILTER (${complete})${over}`;
  };

const extreme =
  (which: string): Template =>
  (a) =>
  ({ over }) =>
    `${isNested(a.type) ? `arg_${which}(${a}, ${sortKey(a, a.type)})` : `${which}(${a})`}${over}`;

export const aggregates: FunctionTable<typeof AGGREGATES & typeof RANKINGS> = {
  count: counted(''),
  count_distinct: counted('DISTINCT '),
  count_if:
    (a) =>
    ({ over }) =>
      `count(CASE WHEN ${a} THEN 1 END)${over}`,
  sum: converted('sum'),
  avg:
    (a) =>
    ({ type, over }) => {
      if (a.type.kind !== 'decimal' || type.kind !== 'decimal') return `avg(${a})${over}`;
      const total = { sql: `sum(${a})${over}`, type: decimalType(MAX_PRECISION, a.type.scale) };
      return divideDecimals(total, { sql: `nullif(count(${a})${over}, 0)`, type: decimalType(19, 0) }, type);
    },
  min: extreme('min'),
  max: extreme('max'),
  first: 'first',
  last: 'last',
  collect_list:
    (a) =>
    ({ type, over }) =>
      `coalesce(${filterList(`list(${a})${over}`, (item) => `${item} IS NOT NULL`)}, ${as('[]', type)})`,
  row_number: converted('row_number'),
  rank: converted('rank'),
  dense_rank: converted('dense_rank'),
};
