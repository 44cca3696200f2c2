// Spark's patterns for dates and times. DuckDB's % codes have other letters, and read text more leniently.
import { type PatternPart, parseTimePattern } from '../../../plan/time_pattern.ts';
import { stringSql } from '../syntax.ts';
import { offsetSeconds, utcOfRegion } from './from_text.ts';
import { attempt, refusal, type Sql, unlessNull, varchar } from './idioms.ts';
import { escapeCode } from './java_regex.ts';

type Field = Extract<PatternPart, { kind: 'field' }>;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

// biome-ignore format: many a line
const CODES: Readonly<Record<string, string>> = {
  yyyy: '%Y', yy: '%y', M: '%-m', MM: '%m', MMM: '%b', MMMM: '%B', d: '%-d', dd: '%d', D: '%-j', DDD: '%j',
  E: '%a', EE: '%a', EEE: '%a', EEEE: '%A', a: '%p', H: '%-H', HH: '%H', h: '%-I', hh: '%I',
  m: '%-M', mm: '%M', s: '%-S', ss: '%S', SSS: '%g', SSSSSS: '%f',
};

const written = ({ letter, count }: Field): string => letter.replace('L', 'M').repeat(count);
const escapePercent = (text: string): string => text.replaceAll('%', '%%');

/** What a field for the zone is in UTC, the session's zone. */
function zoneText({ letter, count }: Field): string | undefined {
  if (letter === 'x') return ['+00', '+0000', '+00:00', '+0000', '+00:00'][count - 1];
  if (letter === 'Z') return ['+0000', '+0000', '+0000', 'GMT', 'Z'][count - 1];
  if (letter === 'z' && count === 4) return 'Coordinated Universal Time';
  return { X: 'Z', O: 'GMT', V: 'UTC', z: 'UTC' }[letter];
}

function computedField(time: Sql, field: Field): string {
  const { letter, count } = field;
  const numbers: Readonly<Record<string, string>> = {
    y: `year(${time})`,
    D: `dayofyear(${time})`,
    K: `hour(${time}) % 12`,
    k: `(hour(${time}) + 23) % 24 + 1`,
    F: `(day(${time}) - 1) % 7 + 1`,
  };
  const quarter = 'Qq'.includes(letter) ? `quarter(${time})` : undefined;
  if (letter === 'S') return `rpad(strftime(${time}, '%f'), ${count}, '0')`;
  if (quarter && count === 3) return `'Q' || ${varchar(quarter)}`;
  if (quarter && count === 4) return `['1st', '2nd', '3rd', '4th'][${quarter}] || ' quarter'`;
  const number = quarter ?? numbers[letter];
  if (!number) throw refusal(`The pattern '${written(field)}'`);
  return `printf('%0${count}d', ${number})`;
}

/** A wall-clock time as text. */
export function formatTime(time: Sql, pattern: string): string {
  const pieces: string[] = [];
  let codes = '';
  const flush = (): void => {
    if (codes !== '') pieces.push(`strftime(${time}, ${stringSql(codes)})`);
    codes = '';
  };
  for (const part of parseTimePattern(pattern, 'format')) {
    if (part.kind === 'text') codes += escapePercent(part.text);
    if (part.kind !== 'field') continue;
    const code = CODES[written(part)] ?? zoneText(part);
    if (code !== undefined) codes += code;
    else {
      flush();
      pieces.push(computedField(time, part));
    }
  }
  flush();
  return pieces.length > 0 ? `(${pieces.join(' || ')})` : unlessNull([time], "''");
}

function zoneRegex({ letter, count }: Field): string | undefined {
  const zero = letter === 'x' || (letter === 'Z' && count < 4) ? '' : '|Z';
  const offsets = [
    String.raw`(?:\d\d)?`,
    String.raw`\d\d`,
    String.raw`:\d\d`,
    String.raw`\d\d(?:\d\d)?`,
    String.raw`:\d\d(?::\d\d)?`,
  ];
  const form = letter === 'Z' ? [1, 1, 1, undefined, 4][count - 1] : 'Xx'.includes(letter) ? count - 1 : undefined;
  if (form !== undefined) return String.raw`[+-]\d\d${offsets[form]}${zero}`;
  return letter === 'V' ? String.raw`Z|(?:UTC|GMT)?[+-]\d\d:\d\d|UTC|GMT|[A-Za-z]+(?:/[\w+-]+)+` : undefined;
}

function fieldRegex(field: Field): string {
  const { letter, count } = field;
  if (letter === 'a') return 'am|pm';
  if (letter === 'S') return String.raw`\d{1,${count}}`;
  if ('ML'.includes(letter) && count > 2)
    return MONTHS.map((name) => (count === 3 ? name.slice(0, 3) : name)).join('|');
  if ('yMLdDHhKkms'.includes(letter)) {
    if (count === 1 || written(field) === 'yyy') return String.raw`\d{${count},9}`;
    return written(field) === 'DD' ? String.raw`\d{2,3}` : String.raw`\d{${count}}`;
  }
  const zone = zoneRegex(field);
  if (zone === undefined) throw refusal(`Reading a time with '${written(field)}' in its pattern`);
  return zone;
}

/** The time that the captured fields give. One that the text leaves out is empty. */
function assemble(found: string, fields: readonly Field[]): string {
  const textOf = (letters: string): string | undefined => {
    const at = fields.findIndex((field) => letters.includes(field.letter));
    return at < 0 ? undefined : `${found}.f${at}`;
  };
  const numberOf = (letters: string, absent: number): string =>
    textOf(letters) ? `coalesce(TRY_CAST(${textOf(letters)} AS INTEGER), ${absent})` : String(absent);
  const has = (text: string): boolean => fields.some((field) => written(field) === text);
  const names = MONTHS.map((name) => `'${name.slice(0, 3)}'`).join(', ');
  const year = has('yy') ? `${numberOf('y', -30)} + 2000` : numberOf('y', 1970);
  const named = `coalesce(list_position([${names}], lower(left(${textOf('ML')}, 3))), 1)`;
  const month = has('MMM') || has('MMMM') ? named : numberOf('ML', 1);
  const day = `(make_date(${year}, ${month}, ${numberOf('d', 1)}) + (${numberOf('D', 1)} - 1))`;
  const afternoon = textOf('a') ? `CASE lower(${textOf('a')}) WHEN 'pm' THEN 12 ELSE 0 END` : '0';
  const hour = textOf('Hk') ? `${numberOf('Hk', 0)} % 24` : `${numberOf('hK', 0)} % 12 + ${afternoon}`;
  const fraction = textOf('S') ? `CAST(rpad(${textOf('S')}, 6, '0') AS INTEGER)` : '0';
  const seconds = `(${hour}) * 3600 + ${numberOf('m', 0)} * 60 + ${numberOf('s', 0)}`;
  const wall = `(${day} + to_microseconds((${seconds}) * 1000000::BIGINT + ${fraction}))`;
  const limits = { H: [0, 23], k: [1, 24], h: [1, 12], K: [0, 11], m: [0, 59], s: [0, 59] } as const;
  const valid = [
    `${found}.whole <> ''`,
    ...Object.entries(limits).flatMap(([letter, [least, most]]) =>
      textOf(letter) ? [`${numberOf(letter, least)} BETWEEN ${least} AND ${most}`] : [],
    ),
    ...(textOf('D') ? [`year(${day}) = ${year}`] : []),
    ...(textOf('a') && textOf('Hk') ? [`${hour} // 12 * 12 = ${afternoon}`] : []),
  ];
  const zone = textOf('XxZV');
  const region = zone && textOf('V') ? `WHEN contains(${zone}, '/') THEN ${utcOfRegion(wall, zone)} ` : '';
  const shifted = zone && `${region}ELSE ${wall} - to_seconds(${offsetSeconds(zone)})`;
  const utc = zone ? `CASE WHEN upper(${zone}) IN ('', 'Z', 'UTC', 'GMT') THEN ${wall} ${shifted} END` : wall;
  return `CASE WHEN ${valid.join(' AND ')} THEN ${utc} END`;
}

const escapeText = (text: string): string => Array.from(text, (each) => escapeCode(each.codePointAt(0) ?? 0)).join('');

/** Fields in the forms that DuckDB's own parser reads as Spark does, and much faster than `assemble`. */
// biome-ignore format: many a line
const PLAIN: Readonly<Record<string, string>> = {
  yyyy: String.raw`[1-9]\d{3}`,
  M: String.raw`\d\d?`, d: String.raw`\d\d?`,
  MM: String.raw`\d\d`, dd: String.raw`\d\d`, HH: String.raw`(?:[01]\d|2[0-3])`,
  mm: String.raw`[0-5]\d`, ss: String.raw`[0-5]\d`, SSS: String.raw`\d{3}`, SSSSSS: String.raw`\d{6}`,
};

function withShortcut(text: Sql, parts: readonly PatternPart[], general: string): string {
  const pairs = parts.map((part) => {
    if (part.kind === 'text') return [escapeText(part.text), escapePercent(part.text)];
    return part.kind === 'field' ? [PLAIN[written(part)], CODES[written(part)]] : [];
  });
  const [regex, codes] = [0, 1].map((at) => stringSql(pairs.map((pair) => pair[at]).join('')));
  const runTogether = /%-.(?:%|\d)/.test(String(codes));
  if (runTogether || pairs.some(([plain]) => plain === undefined) || !codes?.includes('%Y')) return general;
  return `CASE WHEN regexp_full_match(${text}, ${regex}) THEN try_strptime(${text}, ${codes}) ELSE ${general} END`;
}

/** The UTC time that the text spells, or null. */
export function parseTime(text: Sql, pattern: string): string {
  const parts = parseTimePattern(pattern, 'parse');
  const fields = parts.filter((part): part is Field => part.kind === 'field');
  const meanings = fields.map(({ letter }) =>
    ['MLD', 'dD', 'HkhK', 'XxZV'].filter((set) => set.includes(letter)).concat(letter),
  );
  if (new Set(meanings.flat()).size < meanings.flat().length) {
    throw refusal(
      `Reading a time with '${pattern}', which gives a part twice,`,
      'In a pattern, MM is the month, mm the minute, dd the day of the month and DD that of the year.',
    );
  }
  const pieces = parts.map((part) => {
    if (part.kind === 'field') return `(${fieldRegex(part)})`;
    return part.kind === 'text' ? escapeText(part.text) : part.kind === 'open' ? '(?:' : ')?';
  });
  const names = ['whole', ...fields.map((_, at) => `f${at}`)].map(stringSql).join(', ');
  const found = `regexp_extract(${text}, ${stringSql(`(?i)^(${pieces.join('')})$`)}, [${names}])`;
  return withShortcut(
    text,
    parts,
    attempt(found, (each) => assemble(each, fields)),
  );
}
