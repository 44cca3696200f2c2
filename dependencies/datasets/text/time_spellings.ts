import { UsageError } from '../../errors/errors.ts';

export type DateOrder = 'day' | 'month';

/** A time as a file spells it. */
export interface WallTime {
  /** The date and the whole seconds, as milliseconds from 1970 on a clock that never changes. */
  readonly wall: number;
  /** The digits after the seconds, without zeros at their end. */
  readonly fraction: string;
  /** In milliseconds, if the text has one. */
  readonly offset: number | undefined;
}

type Parts = Readonly<Record<string, string | undefined>>;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const OFFSET = '(?<offset>Z|UTC|GMT|(?:UTC|GMT)?[+-]\\d\\d(?::?[0-5]\\d)?)';
const WEEKDAY = '(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*';
const TIME =
  '(?:(?:T|,?\\s+)(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d+))?)?' +
  `\\s*(?<half>[ap]\\.?m\\.?)?\\s*${OFFSET}?)?`;
const DAY = '(?<day>\\d\\d?)(?:st|nd|rd|th)?';

const whole = (pattern: string): RegExp => new RegExp(`^${pattern}$`, 'i');

const SPELLINGS = [
  `(?<year>\\d{4})(?<mark>[-/.])(?<month>\\d\\d?)\\k<mark>(?<day>\\d\\d?)${TIME}`,
  `(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)(?:T(?<hour>\\d\\d)(?<minute>\\d\\d)(?<second>\\d\\d)${OFFSET}?)?`,
  `(?<day>\\d\\d?)\\. ?(?<month>\\d\\d?)\\. ?(?<year>\\d{4})${TIME}`,
  `(?:${WEEKDAY},? )?${DAY}\\.?[- /]?(?<month>[a-z]{3,9})\\.?,?[- /]?(?<year>\\d{4})${TIME}`,
  `(?:${WEEKDAY},? )?(?<month>[a-z]{3,9})\\.?[- ]${DAY},?[- ](?<year>\\d{4})${TIME}`,
].map(whole);

const EITHER_ORDER = whole(`(?<first>\\d\\d?)(?<mark>[-/])(?<next>\\d\\d?)\\k<mark>(?<year>\\d{4})${TIME}`);

function offsetOf(text: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(text) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

function toWallTime(parts: Parts): WallTime | undefined {
  const { year = '', month = '1', day = '1', minute = '0', second = '0', fraction = '', half } = parts;
  const monthNumber = Number(month) || MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
  let hour = Number(parts.hour ?? 0);
  if (half !== undefined && (hour < 1 || hour > 12)) return undefined;
  if (half !== undefined) hour = (hour % 12) + (/^p/i.test(half) ? 12 : 0);
  const offset = parts.offset === undefined ? undefined : offsetOf(parts.offset);
  if (hour > 23 || Number(minute) > 59 || Number(second) > 59 || Math.abs(offset ?? 0) > 18 * 3_600_000)
    return undefined;
  const date = new Date(((hour * 60 + Number(minute)) * 60 + Number(second)) * 1000);
  date.setUTCFullYear(Number(year) + (year.length === 2 ? 2000 : 0), monthNumber - 1, Number(day));
  if (date.getUTCMonth() !== monthNumber - 1) return undefined;
  return { wall: date.getTime(), fraction: fraction.replace(/0+$/, ''), offset };
}

/** A date, perhaps with a time, in any of the usual spellings. `order` says what comes first in `01/02/2024`. */
export function readTime(text: string, order: DateOrder): WallTime | undefined {
  const either = EITHER_ORDER.exec(text)?.groups;
  if (either) {
    const [day, month] = order === 'day' ? [either.first, either.next] : [either.next, either.first];
    return toWallTime({ ...either, day, month });
  }
  for (const spelling of SPELLINGS) {
    const parts = spelling.exec(text)?.groups;
    if (parts) return toWallTime(parts);
  }
  return undefined;
}

function patternPart(letters: string): string | undefined {
  const digits = letters.length === 1 ? '\\d\\d?' : '\\d\\d';
  const named = { d: 'day', H: 'hour', h: 'hour', m: 'minute', s: 'second' }[letters[0] as 'd'];
  if (named) return letters.length <= 2 ? `(?<${named}>${digits})` : undefined;
  if (/^(y+|u+)$/.test(letters)) return `(?<year>\\d{${letters.length === 2 ? 2 : 4}})`;
  if (/^M+$/.test(letters)) return `(?<month>${letters.length > 2 ? '[a-z]{3,9}' : digits})`;
  if (/^S+$/.test(letters)) return `(?<fraction>\\d{1,${letters.length}})`;
  if (/^(X+|x+|Z+)$/.test(letters)) return OFFSET;
  return letters === 'a' ? '(?<half>[ap]m)' : /^E+$/.test(letters) ? WEEKDAY : undefined;
}

/** A reader for one of Spark's patterns, such as `dd/MM/yyyy HH:mm`. `option` names the setting that holds it. */
export function patternReader(pattern: string, option: string): (text: string) => WallTime | undefined {
  const refuse = (why: string): never => {
    throw new UsageError(`${option} is '${pattern}', but ${why}. Use Spark's letters, as in dd/MM/yyyy HH:mm:ss.`);
  };
  const literal = (text: string): string => text.replace(/[^\w\s]/g, '\\$&');
  const source = pattern.replace(/'([^']*)'|([A-Za-z])\2*|./gs, (token, quoted?: string, letter?: string) => {
    if (letter) return patternPart(token) ?? refuse(`'${token}' is no part of a pattern`);
    if (token === '%') refuse('% codes are not taken');
    return token === '[' ? '(?:' : token === ']' ? ')?' : literal(quoted ?? token);
  });
  const has = (part: string): boolean => source.includes(`<${part}>`);
  if (!has('year')) refuse('it has no year');
  if (!has('month') && (has('day') || has('minute'))) refuse('it has no month, which is MM; mm is the minute');
  let spelling: RegExp;
  try {
    spelling = whole(source);
  } catch {
    refuse('it has a part twice, or a bracket alone');
  }
  return (text) => {
    const parts = spelling.exec(text)?.groups;
    return parts && toWallTime(parts);
  };
}
