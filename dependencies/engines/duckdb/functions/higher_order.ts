import type { HIGHER_ORDER } from '../../../plan/functions/collections.ts';
import { type Argument, type FunctionTable, type Template, variablesOf } from '../../sql/function_table.ts';
import { as } from '../syntax.ts';
import { bind, filterList, integer, lambda2, mapList, type Sql, unlessNull } from './idioms.ts';

/** The result of the user's function for these values. */
function applied(fn: Argument, ...values: Sql[]): string {
  return variablesOf(fn).reduceRight(
    (body, name, at) => `list_transform([${values[at]}], lambda ${name}: ${body})[1]`,
    `${fn}`,
  );
}

/** The user's function of an element and, if it takes that too, of its position from 0. */
function ofElement(fn: Argument): string {
  const [element, position] = variablesOf(fn);
  if (!position) return `lambda ${element}: ${fn}`;
  return lambda2((item, at) => applied(fn, item, integer(`${at} - 1`)));
}

/** One `decisive` answer settles it. Without one, a null leaves it open. */
function quantifier(decisive: boolean): Template {
  return (list, test) =>
    bind(
      `list_transform(${list}, ${ofElement(test)})`,
      (all) =>
        `CASE WHEN list_contains(${all}, ${decisive}) THEN ${decisive} WHEN list_count(${all}) = len(${all}) THEN ${!decisive} END`,
    );
}

const ofEntry = (fn: Argument, entry: string): string => applied(fn, `${entry}.key`, `${entry}.value`);

export const higherOrder: FunctionTable<typeof HIGHER_ORDER> = {
  transform: (list, fn) => `list_transform(${list}, ${ofElement(fn)})`,
  filter: (list, test) => `list_filter(${list}, ${ofElement(test)})`,
  exists: quantifier(true),
  forall: quantifier(false),
  // DuckDB wants one type for the running result and the elements, so each step carries both.
  aggregate:
    (list, initial, merge) =>
    ({ type }) => {
      const steps = mapList(list, (item) => `{so_far: ${as('NULL', type)}, item: ${item}}`);
      const step = lambda2((a, b) => `{so_far: ${applied(merge, `${a}.so_far`, `${b}.item`)}, item: ${b}.item}`);
      return unlessNull(
        [list],
        `list_reduce(list_prepend({so_far: ${initial}, item: NULL}, ${steps}), ${step}).so_far`,
      );
    },
  map_filter:
    (map, test) =>
    ({ type }) =>
      as(`map_from_entries(${filterList(`map_entries(${map})`, (entry) => ofEntry(test, entry))})`, type),
  transform_values:
    (map, fn) =>
    ({ type }) =>
      as(
        `map_from_entries(${mapList(`map_entries(${map})`, (entry) => `{key: ${entry}.key, value: ${ofEntry(fn, entry)}}`)})`,
        type,
      ),
};
