import type { ARRAYS } from '../../../plan/functions/collections.ts';
import { type DataType, hasInnerNulls } from '../../../plan/types.ts';
import type { Argument, FunctionTable, Template } from '../../sql/function_table.ts';
import { as, structSql } from '../syntax.ts';
import {
  bind,
  fail,
  filterList,
  integer,
  lambda2,
  long,
  mapList,
  type Sql,
  unlessNull,
  withoutNulls,
} from './idioms.ts';
import { extreme, keyed } from './logic.ts';
import { joinBy } from './strings.ts';
import { fieldOf } from './to_text.ts';

const ZERO_INDEX = fail('INVALID_INDEX_OF_ZERO', 'This position counts from 1, or from -1 for the last element.');

const holds = (list: Sql, value: Sql): string => `(list_position(${list}, ${value}) IS NOT NULL)`;
const holdsNull = (list: Sql): string => `list_count(${list}) < len(${list})`;
const elementType = ({ type }: Argument): DataType => (type.kind === 'array' ? type.element.type : type);

/** The first of each value, null among them, in their order. */
function distinct(list: Sql): string {
  return bind(list, (all) => `list_filter(${all}, ${lambda2((item, at) => `list_position(${all}, ${item}) = ${at}`)})`);
}

/** The list in order, without its nulls. */
export function sorted(list: Sql, type: DataType, direction: 'ASC' | 'DESC' = 'ASC'): string {
  if (!hasInnerNulls(type)) return `list_sort(${withoutNulls(list)}, '${direction}')`;
  return mapList(`list_sort(${keyed(list, type)}, '${direction}')`, (entry) => `${entry}.item`);
}

const nullsLast = (list: Argument, direction: 'ASC' | 'DESC'): string =>
  unlessNull([list], `list_resize(${sorted(list, elementType(list), direction)}, len(${list}))`);

const sortArray: Template = (list, ascending) => {
  if (!ascending.value) return nullsLast(list, 'DESC');
  if (!hasInnerNulls(elementType(list))) return `list_sort(${list}, 'ASC', 'NULLS FIRST')`;
  return `list_reverse(${nullsLast(list, 'DESC')})`;
};

function outside(errorClass: string, list: Sql, index: Sql, lenient: string): string {
  return fail(
    errorClass,
    'There is no position ',
    index,
    ' in an array of ',
    `len(${list})`,
    `. ${lenient} gives null.`,
  );
}

function lookUp(inArray: (list: Argument, index: Argument) => string): Template {
  return (from, key) =>
    from.type.kind === 'map' ? `map_extract_value(${from}, ${key})` : unlessNull([from, key], inArray(from, key));
}

const fromZero = (list: Sql, index: Sql): string => `list_extract(${list}, ${long(index)} + 1)`;
const fromOne = (list: Sql, index: Sql): string =>
  `CASE WHEN ${index} = 0 THEN ${ZERO_INDEX} ELSE list_extract(${list}, ${index}) END`;

const slice: Template = (list, start, size) => {
  const first = `CASE WHEN ${start} < 0 THEN len(${list}) + ${start} + 1 ELSE ${start} END`;
  const part = bind(
    first,
    (at) => `list_slice(${list}, ${at}, CASE WHEN ${at} < 1 THEN 0 ELSE ${at} + ${size} - 1 END)`,
  );
  const badStart = fail('INVALID_PARAMETER_VALUE.START', 'slice counts from 1, or from -1 for the last element.');
  const badSize = fail('INVALID_PARAMETER_VALUE.LENGTH', 'The length of a slice cannot be negative.');
  const empty = `WHEN ${start} < -len(${list}) THEN []`;
  return unlessNull(
    [list, start, size],
    `CASE WHEN ${start} = 0 THEN ${badStart} WHEN ${size} < 0 THEN ${badSize} ${empty} ELSE ${part} END`,
  );
};

const sequence: Template =
  (start, stop, ...[step]) =>
  ({ type }) => {
    const direction = `CASE WHEN ${start} <= ${stop} THEN 1 ELSE -1 END`;
    if (start.type.kind === 'date') {
      return mapList(`generate_series(0, ${stop} - ${start}, ${direction})`, (days) => `${start} + ${integer(days)}`);
    }
    if (!step) return as(`generate_series(${start}, ${stop}, ${direction})`, type);
    const away = fail('INVALID_PARAMETER_VALUE', 'The step of a sequence must lead from its start to its stop.');
    const series = `generate_series(${start}, ${stop}, ${step})`;
    const cases = `CASE WHEN ${start} = ${stop} THEN [${start}] WHEN sign(${step}) <> ${direction} THEN ${away} ELSE ${series} END`;
    return as(unlessNull([start, stop, step], cases), type);
  };

export const arrays: FunctionTable<typeof ARRAYS> = {
  named_struct: (...args) => structSql(args.flatMap((arg, at) => (at % 2 ? [[`${args[at - 1]?.value}`, arg]] : []))),
  get_field: (struct, name) => fieldOf(struct, String(name.value)),
  array:
    (...args) =>
    ({ type }) =>
      as(`[${args.join(', ')}]`, type),
  size: (a) => integer(`${a.type.kind === 'map' ? 'cardinality' : 'len'}(${a})`),
  get_item: lookUp((list, index) => {
    const failure = outside('INVALID_ARRAY_INDEX', list, index, 'get');
    return `CASE WHEN ${index} < 0 OR ${index} >= len(${list}) THEN ${failure} ELSE ${fromZero(list, index)} END`;
  }),
  element_at: lookUp((list, index) => {
    const failure = outside('INVALID_ARRAY_INDEX_IN_ELEMENT_AT', list, index, 'try_element_at');
    return `CASE WHEN abs(${long(index)}) > len(${list}) THEN ${failure} ELSE ${fromOne(list, index)} END`;
  }),
  try_element_at: lookUp(fromOne),
  get: (list, index) => `CASE WHEN ${index} >= 0 THEN ${fromZero(list, index)} END`,
  slice,
  array_contains: (list, value) =>
    unlessNull([value], `CASE WHEN ${holds(list, value)} THEN true WHEN NOT ${holdsNull(list)} THEN false END`),
  array_position: (list, value) => unlessNull([list, value], long(`coalesce(list_position(${list}, ${value}), 0)`)),
  array_remove: (list, value) =>
    unlessNull(
      [value],
      filterList(list, (item) => `${item} IS DISTINCT FROM ${value}`),
    ),
  array_append: (list, value) => unlessNull([list], `list_append(${list}, ${value})`),
  array_compact: withoutNulls,
  array_distinct: distinct,
  array_union: (a, b) => unlessNull([a, b], distinct(`list_concat(${a}, ${b})`)),
  array_intersect: (a, b) => unlessNull([b], distinct(filterList(a, (item) => holds(b, item)))),
  array_except: (a, b) => unlessNull([b], distinct(filterList(a, (item) => `NOT ${holds(b, item)}`))),
  arrays_overlap: (a, b) => {
    const shared = `len(${filterList(a, (item) => `${item} IS NOT NULL AND ${holds(b, item)}`)}) > 0`;
    const sure = `len(${a}) = 0 OR len(${b}) = 0 OR NOT (${holdsNull(a)} OR ${holdsNull(b)})`;
    return unlessNull([a, b], `CASE WHEN ${shared} THEN true WHEN ${sure} THEN false END`);
  },
  array_join: joinBy,
  array_min: (list) => extreme('min', list, elementType(list)),
  array_max: (list) => extreme('max', list, elementType(list)),
  array_sort: (list) => nullsLast(list, 'ASC'),
  sort_array: sortArray,
  array_repeat: (value, count) => bind(value, (item) => mapList(`range(${count})`, () => item)),
  flatten: (lists) => `CASE WHEN NOT ${holdsNull(lists)} THEN flatten(${lists}) END`,
  sequence,
};
