import type { FunctionName } from '../../../plan/functions/signatures.ts';
import { type Entry, infix, STANDARD_LOGIC } from '../../sql/function_table.ts';
import { identifier } from '../syntax.ts';

/** The functions that Spark's SQL has under the same name, with the same arguments. */
const SAME = [
  ...(['isnan', 'greatest', 'least', 'nanvl', 'raise_error', 'try_divide', 'pmod', 'abs'] as const),
  ...(['concat', 'length', 'rlike'] as const),
  ...(['named_struct', 'array', 'size', 'map_entries'] as const),
  ...(['count_if', 'sum', 'avg', 'min', 'max', 'first', 'last', 'collect_list'] as const),
  ...(['row_number', 'rank', 'dense_rank'] as const),
];

const same = Object.fromEntries(SAME.map((name) => [name, name])) as Record<(typeof SAME)[number], string>;

export const functions: Readonly<Record<FunctionName, Entry>> = {
  ...same,
  ...STANDARD_LOGIC,
  lt: infix('<'),
  le: infix('<='),
  gt: infix('>'),
  ge: infix('>='),
  bad_data: (message) => `raise_error(concat('[BAD_DATA] ', coalesce(${message}, '')))`,
  add: infix('+'),
  subtract: infix('-'),
  multiply: infix('*'),
  divide: infix('/'),
  mod: infix('%'),
  negate: 'negative',
  get_field: (struct, name) => `(${struct}).${identifier(String(name.value))}`,
  count:
    (...args) =>
    ({ over }) =>
      `count(${args.length > 0 ? args.join(', ') : '*'})${over}`,
  count_distinct: (...args) => `count(DISTINCT ${args.join(', ')})`,
};
