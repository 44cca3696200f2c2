import type { STRINGS } from '../../../plan/functions/strings.ts';
import type { FunctionTable } from '../../sql/function_table.ts';
import { unlessNull } from './idioms.ts';

export const strings: FunctionTable<typeof STRINGS> = {
  concat: (...args) =>
    args[0]?.type.kind === 'array' ? unlessNull(args, `list_concat(${args.join(', ')})`) : `(${args.join(' || ')})`,
  length: (a) => `CAST(${a.type.kind === 'binary' ? 'octet_length' : 'length'}(${a}) AS INTEGER)`,
  rlike: 'regexp_matches',
};
