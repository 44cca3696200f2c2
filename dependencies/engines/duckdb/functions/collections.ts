import type { COLLECTIONS } from '../../../plan/functions/collections.ts';
import type { FunctionTable } from '../../sql/function_table.ts';
import { as, structSql } from '../syntax.ts';
import { fieldOf } from './to_text.ts';

export const collections: FunctionTable<typeof COLLECTIONS> = {
  named_struct: (...args) => structSql(args.flatMap((arg, at) => (at % 2 ? [[`${args[at - 1]?.value}`, arg]] : []))),
  get_field: (struct, name) => fieldOf(struct, String(name.value)),
  array:
    (...args) =>
    ({ type }) =>
      as(`[${args.join(', ')}]`, type),
  size: (a) => `CAST(${a.type.kind === 'map' ? 'cardinality' : 'len'}(${a}) AS INTEGER)`,
  map_entries: 'map_entries',
};
