import type { LOGIC } from '../../../plan/functions/logic.ts';
import { type DataType, hasInnerNulls, isNested, relaxed } from '../../../plan/types.ts';
import { type FunctionTable, STANDARD_LOGIC, type Template } from '../../sql/function_table.ts';
import { mapList, type Sql, unlessNull, withoutNulls } from './idioms.ts';
import { fieldOf } from './to_text.ts';

/** A value that sorts as Spark sorts this one. Inside an array or a struct, DuckDB puts null last and Spark first. */
export function sortKey(value: Sql, type: DataType): string {
  if (!hasInnerNulls(type)) return String(value);
  const flagged = (part: string, partType: DataType): string =>
    `{present: ${part} IS NOT NULL, key: ${sortKey(part, partType)}}`;
  if (type.kind === 'array') return mapList(value, (item) => flagged(item, type.element.type));
  const fields = type.kind === 'struct' ? type.fields : [];
  const keys = fields.map((field, at) => `f${at}: ${flagged(fieldOf(value, field.name), field.type)}`);
  return unlessNull([value], `{${keys.join(', ')}}`);
}

/** The elements of a list that are not null, each as the field `item` of a struct that sorts as Spark sorts it. */
export function keyed(list: Sql, type: DataType): string {
  return mapList(withoutNulls(list), (item) => `{key: ${sortKey(item, type)}, item: ${item}}`);
}

function ordering(operator: string): Template {
  return (a, b) => `(${sortKey(a, relaxed(a.type))} ${operator} ${sortKey(b, relaxed(b.type))})`;
}

/** The element of a list with the least or greatest sort key. */
export function extreme(which: 'min' | 'max', list: Sql, type: DataType): string {
  if (!isNested(type)) return `list_${which}(${list})`;
  return fieldOf(`list_${which}(${keyed(list, type)})`, 'item');
}

function extremeOf(name: string, which: 'min' | 'max'): Template {
  return (...args) =>
    ({ type }) =>
      isNested(type) ? extreme(which, `[${args.join(', ')}]`, type) : `${name}(${args.join(', ')})`;
}

export const logic: FunctionTable<typeof LOGIC> = {
  ...STANDARD_LOGIC,
  lt: ordering('<'),
  le: ordering('<='),
  gt: ordering('>'),
  ge: ordering('>='),
  isnan: (a) => `coalesce(isnan(${a}), false)`,
  greatest: extremeOf('greatest', 'max'),
  least: extremeOf('least', 'min'),
  nanvl: (a, b) => `CASE WHEN isnan(${a}) THEN ${b} ELSE ${a} END`,
  raise_error: (message) => `error(concat('[USER_RAISED_EXCEPTION] ', ${message}))`,
  bad_data: (message) => `error(concat('[BAD_DATA] ', ${message}))`,
};
