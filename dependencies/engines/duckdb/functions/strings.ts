import type { STRINGS } from '../../../plan/functions/strings.ts';
import { DOUBLE, decimalType, isFloating, MAX_PRECISION } from '../../../plan/types.ts';
import type { Argument, FunctionTable, Template } from '../../sql/function_table.ts';
import { as, stringSql } from '../syntax.ts';
import {
  bind,
  fail,
  integer,
  isAscii,
  lambda2,
  long,
  mapList,
  refusalOfValue,
  type Sql,
  unlessNull,
  varchar,
  withoutNulls,
} from './idioms.ts';
import { initcap, lower, upper } from './letter_case.ts';
import { roundExact } from './maths.ts';
import { joinTexts } from './to_text.ts';

const characters = (text: Sql): string => `string_split(${text}, '')`;
const atLeastZero = (n: Sql): string => `CASE WHEN ${n} < 0 THEN 0 ELSE ${n} END`;
const reversed = (text: Sql): string =>
  `CASE WHEN ${isAscii(text)} THEN reverse(${text}) ELSE ${joinTexts(`list_reverse(${characters(text)})`, '')} END`;

/** Joins the texts of a list that are not null. DuckDB's own function takes only a constant separator. */
export function joinBy(list: Sql, separator: Argument): string {
  if (typeof separator.value === 'string') return joinTexts(withoutNulls(list), separator.value);
  const each = mapList(withoutNulls(list), (item) => `${separator} || ${item}`);
  return `substring(${joinTexts(each, '')}, length(${separator}) + 1)`;
}

const concatWs: Template = (separator, ...parts) => {
  if (parts.every((part) => part.type.kind === 'string')) return `concat_ws(${separator}, ${parts.join(', ')})`;
  const lists = parts.map((part) => (part.type.kind === 'array' ? part : `[${part}]`));
  return joinBy(`list_concat([], ${lists.join(', ')})`, separator);
};

const substring: Template = (text, position, size) => {
  if (Number(position.value) > 0 && Number(size.value) > 0) return `substring(${text}, ${position}, ${size})`;
  const start = `CASE WHEN ${position} < 0 THEN length(${text}) + ${position} + 1 WHEN ${position} = 0 THEN 1 ELSE ${position} END`;
  const part = bind(start, (from) => {
    const first = `greatest(${from}, 1)`;
    return `substring(${text}, ${first}, greatest(${from} + ${size} - ${first}, 0))`;
  });
  return unlessNull([position, size], part);
};

function padded(name: string): Template {
  return (text, size, pad) => {
    const sql = `${name}(${text}, ${size}, ${pad})`;
    return pad.value ? sql : `CASE WHEN ${pad} = '' THEN left(${text}, ${atLeastZero(size)}) ELSE ${sql} END`;
  };
}

/** Spark counts occurrences of the delimiter that overlap too. */
const substringIndex: Template = (text, delimiter, count) => {
  const step = lambda2((_, at) => `substring(${text}, ${at}, length(${delimiter})) = ${delimiter}`);
  const places = `list_filter(generate_series(1, length(${text})), ${step})`;
  const general = bind(`${places}[${count}]`, (at) => {
    const cut = `CASE WHEN ${count} > 0 THEN left(${text}, ${at} - 1) ELSE substring(${text}, ${at} + length(${delimiter})) END`;
    return `CASE WHEN ${count} = 0 OR ${delimiter} = '' THEN '' ELSE coalesce(${cut}, ${text}) END`;
  });
  const [mark, n] = [delimiter.value, Number(count.value)];
  if (typeof mark !== 'string' || mark.length !== 1 || !n) return unlessNull([text, delimiter, count], general);
  if (Math.abs(n) === 1) return `string_split(${text}, ${delimiter})[${n}]`;
  return joinTexts(`string_split(${text}, ${delimiter})[${n > 0 ? `1:${n}` : `${n}:`}]`, mark);
};

const splitPart: Template = (text, delimiter, n) => {
  const split = `string_split(${text}, ${delimiter})`;
  const parts = delimiter.value ? split : `CASE WHEN ${delimiter} = '' THEN [${text}] ELSE ${split} END`;
  const part = `coalesce((${parts})[${n}], '')`;
  const zero = fail('INVALID_INDEX_OF_ZERO', 'split_part counts from 1, or from -1 for the last part.');
  return unlessNull([text, delimiter, n], n.value ? part : `CASE WHEN ${n} = 0 THEN ${zero} ELSE ${part} END`);
};

const locate: Template = (part, text, start) => {
  const from = Number(start.value);
  if (from < 1) return unlessNull([part, text], '0');
  const found = `instr(substring(${text}, ${from}), ${part})`;
  return integer(`CASE WHEN ${found} = 0 OR ${part} = '' THEN ${found} ELSE ${found} + ${from - 1} END`);
};

function like(text: Sql, pattern: string): string {
  return `(${text} LIKE ${stringSql(pattern)}${pattern.includes('\\') ? " ESCAPE '\\'" : ''})`;
}

/** DuckDB counts bytes, so each distinct character is first given one. */
const levenshtein: Template = (a, b) => {
  const general = bind(`list_distinct(${characters(`${a} || ${b}`)})`, (alphabet) => {
    const codes = joinTexts(
      mapList('generate_series(1, 127)', (code) => `chr(${integer(code)})`),
      '',
    );
    const narrow = (text: Sql): string => `translate(${text}, ${joinTexts(alphabet, '')}, ${codes})`;
    const tooMany = refusalOfValue('levenshtein of texts with more than 127 distinct characters');
    return `CASE WHEN len(${alphabet}) > 127 THEN ${tooMany} ELSE levenshtein(${narrow(a)}, ${narrow(b)}) END`;
  });
  return integer(`CASE WHEN ${isAscii(`${a} || ${b}`)} THEN levenshtein(${a}, ${b}) ELSE ${general} END`);
};

const formatNumber: Template = (value, decimals) => {
  const places = Number(decimals.value);
  const grouped = (digits: string): string =>
    bind(`string_split(${digits}, '.')`, (parts) => {
      const whole = `reverse(regexp_replace(reverse(coalesce(nullif(${parts}[1], ''), '0')), '(...)\\B', '\\1,', 'g'))`;
      return places > 0 ? `${whole} || '.' || rpad(coalesce(${parts}[2], ''), ${places}, '0')` : whole;
    });
  if (!isFloating(value.type)) {
    const scale = value.type.kind === 'decimal' ? value.type.scale : 0;
    const size = `abs(${as(value, decimalType(MAX_PRECISION, scale))})`;
    const digits = varchar(places < scale ? roundExact(size, places, 'even') : size);
    return unlessNull([value], `CASE WHEN ${value} < 0 THEN '-' ELSE '' END || ${grouped(digits)}`);
  }
  const size = `abs(${as(value, DOUBLE)})`;
  // Past the digits that a double prints as, Java writes zeros.
  const printed = varchar(as(varchar(size), decimalType(MAX_PRECISION, Math.min(places, 20))));
  const digits = `CASE WHEN ${size} < 1e${15 - places} THEN printf('%.${places}f', ${size}) ELSE ${printed} END`;
  const unsigned = `CASE WHEN isinf(${value}) THEN '∞' ELSE ${grouped(digits)} END`;
  const signed = `CASE WHEN signbit(${value}) THEN '-' ELSE '' END || ${unsigned}`;
  return unlessNull([value], `CASE WHEN isnan(${value}) THEN 'NaN' ELSE ${signed} END`);
};

/** Java skips what is not base64, and needs no padding. */
function unbase64(text: Sql): string {
  const digits = `regexp_replace(${text}, '[^A-Za-z0-9+/]', '', 'g')`;
  return bind(digits, (d) => `from_base64(${d} || repeat('=', (4 - length(${d}) % 4) % 4))`);
}

const urlDecode: Template = (text) => {
  const broken = `regexp_matches(${text}, '%(?:$|.$|[^0-9A-Fa-f]|.[^0-9A-Fa-f])')`;
  const failure = fail('CANNOT_DECODE_URL', "The text '", text, "' has a % without two hex digits.");
  return `CASE WHEN ${broken} THEN ${failure} ELSE url_decode(replace(${text}, '+', ' ')) END`;
};

export const strings: FunctionTable<typeof STRINGS> = {
  concat: (...args) =>
    args[0]?.type.kind === 'array' ? unlessNull(args, `list_concat(${args.join(', ')})`) : `(${args.join(' || ')})`,
  concat_ws: concatWs,
  length: (a) => integer(`${a.type.kind === 'binary' ? 'octet_length' : 'length'}(${a})`),
  octet_length: (a) => integer(`${a.type.kind === 'binary' ? 'octet_length' : 'strlen'}(${a})`),
  upper,
  lower,
  initcap,
  trim: 'trim',
  ltrim: 'ltrim',
  rtrim: 'rtrim',
  lpad: padded('lpad'),
  rpad: padded('rpad'),
  substring,
  left: (text, n) => `left(${text}, ${atLeastZero(n)})`,
  right: (text, n) => `right(${text}, ${atLeastZero(n)})`,
  substring_index: substringIndex,
  split_part: splitPart,
  instr: (text, part) => integer(`instr(${text}, ${part})`),
  locate,
  replace: 'replace',
  translate: 'translate',
  repeat: 'repeat',
  reverse: (a) => (a.type.kind === 'array' ? `list_reverse(${a})` : reversed(a)),
  contains: 'contains',
  startswith: 'starts_with',
  endswith: 'ends_with',
  like: (text, pattern) => like(text, String(pattern.value)),
  ilike: (text, pattern) => like(lower(text), String(pattern.value).toLowerCase()),
  ascii: 'ascii',
  chr: (code) => `CASE WHEN ${code} < 0 THEN '' ELSE chr(${integer(`${code} % 256`)}) END`,
  levenshtein,
  format_number: formatNumber,
  // Spark breaks the lines, as in an email.
  base64: (bytes) =>
    String.raw`rtrim(regexp_replace(to_base64(${bytes}), '.{76}', '\0' || chr(13) || chr(10), 'g'), chr(13) || chr(10))`,
  unbase64,
  hex: (a) => `hex(${a.type.kind === 'binary' ? a : long(a)})`,
  unhex: (text) => `CASE WHEN regexp_full_match(${text}, '[0-9A-Fa-f]*') THEN unhex(${text}) END`,
  url_encode: (text) => `replace(replace(replace(url_encode(${text}), '%20', '+'), '%2A', '*'), '~', '%7E')`,
  url_decode: urlDecode,
  uuid: () => varchar('uuid()'),
};
