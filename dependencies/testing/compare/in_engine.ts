// Finds the rows that differ with joins, so that only those reach JavaScript.
import { eachElement } from '../../datasets/writing/conform.ts';
import { allOf } from '../../datasets/writing/guards.ts';
import type { Runner } from '../../frame/runner.ts';
import { call, cast, field, literal, struct } from '../../plan/build.ts';
import { cache, countRows, limit, type Named, numbered, project, selectColumns, sort } from '../../plan/builders.ts';
import { columnOf } from '../../plan/columns.ts';
import type { Expression } from '../../plan/expressions.ts';
import { joinOn } from '../../plan/joins.ts';
import type { Relation } from '../../plan/relations.ts';
import { containsType, DOUBLE, isFloating, STRING } from '../../plan/types.ts';
import type { Closeness } from './options.ts';
import type { RowDifference, Unmatched } from './rows.ts';
import { isInexact } from './values.ts';

/** The engines cannot compare maps, so each becomes its entries in order. */
function comparable(value: Expression, depth = 0): Expression {
  const { type } = value;
  if (type.kind === 'null') return cast(value, STRING);
  if (!containsType(type, ({ kind }) => kind === 'map')) return value;
  if (type.kind === 'map') return call('array_sort', comparable(call('map_entries', value), depth));
  if (type.kind !== 'struct') return eachElement('transform', value, depth, (item) => comparable(item, depth + 1));
  const fields = type.fields.map(({ name }) => [name, comparable(field(value, name), depth)] as const);
  return call('when', call('isnotnull', value), struct(fields), literal(null));
}

function isClose(actual: Expression, expected: Expression, { absolute, relative }: Closeness): Expression {
  const [a, e] = [cast(actual, DOUBLE), cast(expected, DOUBLE)];
  const number = (value: number): Expression => literal(value, DOUBLE);
  const allowed = call('add', number(absolute), call('multiply', number(relative), call('abs', e)));
  // NaN sorts above all numbers, so the first test also keeps it from being close to anything.
  return allOf([
    call('lt', call('abs', e), number(Number.POSITIVE_INFINITY)),
    call('le', call('abs', call('subtract', a, e)), allowed),
  ]);
}

/**
 * Compares two plans with the same columns. Rows that are alike in all exact columns are paired in the order of their
 * inexact ones. Numbers within nested values are compared exactly.
 */
export async function compareInEngine(
  plans: { readonly actual: Relation; readonly expected: Relation },
  closeness: Closeness,
  runner: Runner,
  mostRows: number,
): Promise<RowDifference> {
  const columns = plans.expected.schema.map(({ name, type }, at) => {
    return { name, type, shown: `shown_${at}`, key: `key_${at}`, isExact: !isInexact(type, closeness) };
  });
  const prepare = (plan: Relation): Relation => {
    const keyed = project(
      plan,
      columns.flatMap(({ name, shown, key }): Named[] => [
        [shown, columnOf(plan, name)],
        [key, comparable(columnOf(plan, name))],
      ]),
    );
    const order = columns.filter(({ isExact }, at) => !isExact || at === 0);
    const keys = order.map(({ key }) => ({ expression: columnOf(keyed, key), descending: false, nullsFirst: true }));
    const exact = columns.filter(({ isExact }) => isExact).map(({ key }) => key);
    const { plan: placed } = numbered(sort(keyed, keys), exact);
    return cache(placed);
  };
  const [actual, expected] = [prepare(plans.actual), prepare(plans.expected)];
  const place = actual.schema.at(-1)?.name ?? '';

  async function unmatched(own: Relation, other: Relation): Promise<Unmatched> {
    const both = (name: string): [Expression, Expression] => [
      columnOf(actual, name, own === actual ? 'left' : 'right'),
      columnOf(expected, name, own === actual ? 'right' : 'left'),
    ];
    const conditions = columns.flatMap(({ key, type, isExact }) => {
      const [a, e] = both(key);
      const equal = call('eq_null_safe', a, e);
      const notNaN = () => call('not', call('coalesce', call('isnan', a), literal(false)));
      return [
        isExact ? equal : call('or', equal, isClose(a, e, closeness)),
        ...(!closeness.equalNaN && isFloating(type) ? [notNaN()] : []),
      ];
    });
    const alone = joinOn(own, other, allOf([call('eq', ...both(place)), ...conditions]), 'anti');
    const shown = selectColumns(
      alone,
      columns.map((column) => column.shown),
    );
    const rows = await runner.collect(limit(shown, mostRows));
    return {
      rows,
      count: rows.length < mostRows ? rows.length : Number((await runner.collect(countRows(alone)))[0]?.[0]),
    };
  }

  return { missing: await unmatched(expected, actual), unexpected: await unmatched(actual, expected) };
}
