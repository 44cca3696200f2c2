import { QueryError } from '../../errors/errors.ts';
import { cast } from '../cast.ts';
import { constantOf } from '../literal.ts';
import { BINARY, BOOLEAN, INT, STRING } from '../types.ts';
import { arrayOf } from './collections.ts';
import {
  bigint,
  binary,
  constant,
  int,
  number,
  type Parameter,
  type Signature,
  sameAsFirst,
  someNullable,
  string,
  takes,
  takesMany,
  unify,
  wrongCount,
  wrongValue,
} from './signature.ts';

const concat: Signature = (name, ...given) => {
  const all = (kind: string): boolean =>
    given.some((arg) => arg.type.kind === kind) && given.every((arg) => [kind, 'null'].includes(arg.type.kind));
  if (all('array') || all('binary')) return { ...unify(name, given), nullable: someNullable(given) };
  return takesMany(1, string, STRING)(name, ...given);
};

const concatWs: Signature = (name, separator, ...parts) => {
  if (parts.length === 0) throw wrongCount(name, 'a separator and something to join');
  const texts = parts.map((part) =>
    part.type.kind === 'array' ? cast(part, arrayOf(STRING, true)) : string(name, part),
  );
  return { args: [string(name, separator), ...texts], type: STRING, nullable: separator.nullable };
};

const textOrBytes: Parameter = (name, arg) => (arg.type.kind === 'binary' ? arg : string(name, arg));

/** A regular expression in Java's syntax, or a replacement for one. */
const pattern = constant(string);

const likePattern: Parameter = (name, arg) => {
  const checked = pattern(name, arg);
  if (/^(?:[^\\]|\\[\\%_])*$/.test(String(constantOf(checked)))) return checked;
  throw new QueryError('INVALID_FORMAT', `In a pattern for ${name}, a backslash can only stand before %, _ or itself.`);
};

export function notNegative(what: string): Parameter {
  return (name, arg) => {
    const checked = constant(int)(name, arg);
    if (Number(constantOf(checked)) < 0) throw wrongValue(name, `${what} cannot be negative.`);
    return checked;
  };
}

const oneText = takes([string], STRING);
const test = takes([string, string], BOOLEAN);
const trimmed = takes([string, string], STRING);
const padded = takes([string, int, string], STRING);
const group = notNegative('the number of a group');

export const STRINGS = {
  concat,
  concat_ws: concatWs,
  length: takes([textOrBytes], INT),
  octet_length: takes([textOrBytes], INT),
  upper: oneText,
  lower: oneText,
  initcap: oneText,
  trim: trimmed,
  ltrim: trimmed,
  rtrim: trimmed,
  lpad: padded,
  rpad: padded,
  substring: takes([string, int, int], STRING),
  left: takes([string, int], STRING),
  right: takes([string, int], STRING),
  substring_index: takes([string, string, int], STRING),
  split_part: takes([string, string, int], STRING),
  instr: takes([string, string], INT),
  locate: takes([string, string, constant(int)], INT),
  replace: takes([string, string, string], STRING),
  translate: takes([string, string, string], STRING),
  repeat: takes([string, int], STRING),
  reverse: takes([(name, arg) => (arg.type.kind === 'array' ? arg : string(name, arg))], sameAsFirst),
  contains: test,
  startswith: test,
  endswith: test,
  like: takes([string, likePattern], BOOLEAN),
  ilike: takes([string, likePattern], BOOLEAN),
  ascii: takes([string], INT),
  chr: takes([bigint], STRING),
  levenshtein: takes([string, string], INT),
  format_number: takes([number, notNegative('the number of decimals')], STRING),
  base64: takes([binary], STRING),
  unbase64: takes([string], BINARY),
  hex: takes([(name, arg) => (['string', 'binary'].includes(arg.type.kind) ? binary : bigint)(name, arg)], STRING),
  unhex: takes([string], BINARY, 'nullable'),
  url_encode: oneText,
  url_decode: oneText,
  uuid: takes([], STRING),
} satisfies Record<string, Signature>;

export const REGEXES = {
  rlike: takes([string, pattern], BOOLEAN),
  regexp_extract: takes([string, pattern, group], STRING),
  regexp_extract_all: takes([string, pattern, group], arrayOf(STRING, false)),
  regexp_replace: takes([string, pattern, pattern], STRING),
  regexp_count: takes([string, pattern], INT),
  split: takes([string, pattern, constant(int)], arrayOf(STRING, false)),
} satisfies Record<string, Signature>;
