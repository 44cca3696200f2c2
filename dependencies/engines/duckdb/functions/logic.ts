import type { LOGIC } from '../../../plan/functions/logic.ts';
import { type DataType, isNested } from '../../../plan/types.ts';
import { type FunctionTable, STANDARD_LOGIC, type Template } from '../../sql/function_table.ts';
import { structSql } from '../syntax.ts';
import { mapList, type Sql, unlessNull, withoutNulls } from './idioms.ts';
import { fieldOf } from './to_text.ts';

/** A value that sorts as Spark sorts this one. Inside an array or a struct, DuckDB puts null last and Spark first. */
export function sortKey(value: Sql, type: DataType): string {
  if (!isNested(type)) return String(value);
  const bytes = `create_sort_key(${value}, 'ASC NULLS FIRST')`;
  return unlessNull([value], bytes);
}

function ordering(operator: string): Template {
  return (a, b) => `(${sortKey(a, a.type)} ${operator} ${sortKey(b, b.type)})`;
}

/** The element of a list with the least or greatest sort key. */
export function extreme(which: 'min' | 'max', list: Sql, type: DataType): string {
  if (!isNested(type)) return `list_${which}(${list})`;
  const keyed = mapList(withoutNulls(list), (item) => structSql(Object.entries({ k: sortKey(item, type), v: item })));
  return fieldOf(`list_${which}(${keyed})`, 'v');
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
