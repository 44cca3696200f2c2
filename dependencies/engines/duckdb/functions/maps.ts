import type { MAPS } from '../../../plan/functions/collections.ts';
import type { FunctionTable } from '../../sql/function_table.ts';
import { as } from '../syntax.ts';
import { unlessNull } from './idioms.ts';

export const maps: FunctionTable<typeof MAPS> = {
  create_map: (...args) => {
    const [keys, values] = [0, 1].map((parity) => args.filter((_, at) => at % 2 === parity).join(', '));
    return `map([${keys}], [${values}])`;
  },
  map_keys: 'map_keys',
  map_values: 'map_values',
  map_entries: 'map_entries',
  map_contains_key: 'map_contains',
  map_from_arrays: 'map',
  map_from_entries:
    (entries) =>
    ({ type }) =>
      as(`CASE WHEN list_count(${entries}) = len(${entries}) THEN map_from_entries(${entries}) END`, type),
  // DuckDB's own function lets the last of two equal keys win, where Spark fails.
  map_concat: (...args) =>
    unlessNull(args, `map_from_entries(list_concat(${args.map((map) => `map_entries(${map})`).join(', ')}))`),
};
