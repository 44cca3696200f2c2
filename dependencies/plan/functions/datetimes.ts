import { QueryError } from '../../errors/errors.ts';
import { unknownName } from '../../errors/suggest.ts';
import { cast } from '../cast.ts';
import { constantOf, literal } from '../literal.ts';
import { parseTimePattern } from '../time_pattern.ts';
import { BIGINT, DATE, DOUBLE, INT, STRING, TIMESTAMP } from '../types.ts';
import { integer } from './maths.ts';
import {
  bigint,
  constant,
  date,
  int,
  type Parameter,
  type Signature,
  string,
  takes,
  timestamp,
  wrongValue,
} from './signature.ts';

const CALENDAR_UNITS = ['year', 'quarter', 'month', 'week'] as const;
const CLOCK_UNITS = ['day', 'hour', 'minute', 'second', 'millisecond', 'microsecond'] as const;
export const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'] as const;

export type CalendarUnit = (typeof CALENDAR_UNITS)[number];
export type TimeUnit = CalendarUnit | (typeof CLOCK_UNITS)[number];

const SHORT_FORMS = new Map(Object.entries({ yyyy: 'year', yy: 'year', mon: 'month', mm: 'month', dd: 'day' }));

/** Takes one of these words in any case. Spark would give null for a misspelt one. */
function oneOf(what: string, words: readonly string[], expand = (word: string) => SHORT_FORMS.get(word)): Parameter {
  return (name, arg) => {
    const given = String(constantOf(constant(string)(name, arg)));
    const word = expand(given.toLowerCase()) ?? given.toLowerCase();
    if (!words.includes(word)) throw wrongValue(name, unknownName(what, given, words));
    return literal(word);
  };
}

function timePattern(use: 'format' | 'parse'): Parameter {
  return (name, arg) => {
    const checked = constant(string)(name, arg);
    parseTimePattern(String(constantOf(checked)), use);
    return checked;
  };
}

const OFFSET = /^(?:Z|(?:UTC|GMT|UT)?[+-](?:0?\d|1[0-8])(?::?[0-5]\d){0,2})$/;

function isRegion(name: string): boolean {
  try {
    const known = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
    return known === name || known.toLowerCase() !== name.toLowerCase();
  } catch {
    return false;
  }
}

const zone: Parameter = (name, arg) => {
  const given = constantOf(arg);
  if (typeof given !== 'string' || OFFSET.test(given) || isRegion(given)) return string(name, arg);
  throw new QueryError(
    'INVALID_TIMEZONE',
    `${name}: '${given}' is no zone. Give one such as 'Europe/Oslo' or '+02:00'.`,
  );
};

const unit = oneOf('unit', [...CALENDAR_UNITS, ...CLOCK_UNITS]);
const dayName = oneOf('day', WEEKDAYS, (word) => WEEKDAYS.find((day) => word.length > 1 && day.startsWith(word)));
const anyTimestamp: Parameter = (name, arg) => (arg.type.kind === 'timestamp_ntz' ? arg : timestamp(name, arg));
const whole: Parameter = (name, arg) => cast(integer(name, arg), INT);
const wholeLong: Parameter = (name, arg) => bigint(name, integer(name, arg));

const datePart = takes([date], INT);
const timePart = takes([anyTimestamp], INT);
const shiftedDate = takes([date, whole], DATE);
const sinceEpoch = takes([timestamp], BIGINT);
const fromEpoch = takes([wholeLong], TIMESTAMP);
const shiftedZone = takes([timestamp, zone], TIMESTAMP);

export const DATETIMES = {
  year: datePart,
  quarter: datePart,
  month: datePart,
  dayofmonth: datePart,
  dayofweek: datePart,
  weekday: datePart,
  dayofyear: datePart,
  weekofyear: datePart,
  hour: timePart,
  minute: timePart,
  second: timePart,
  date_add: shiftedDate,
  date_sub: shiftedDate,
  add_months: shiftedDate,
  datediff: takes([date, date], INT),
  months_between: takes([timestamp, timestamp], DOUBLE),
  last_day: takes([date], DATE),
  next_day: takes([date, dayName], DATE),
  trunc: takes([date, oneOf('unit', CALENDAR_UNITS)], DATE),
  date_trunc: takes([unit, timestamp], TIMESTAMP),
  timestamp_add: takes([unit, wholeLong, anyTimestamp], (_unit, _count, time) => time.type),
  timestamp_diff: takes([unit, timestamp, timestamp], BIGINT),
  make_date: takes([int, int, int], DATE),
  date_format: takes([timestamp, timePattern('format')], STRING),
  to_timestamp: takes([string, timePattern('parse')], TIMESTAMP),
  try_to_timestamp: takes([string, timePattern('parse')], TIMESTAMP, 'nullable'),
  unix_timestamp: sinceEpoch,
  unix_millis: sinceEpoch,
  unix_micros: sinceEpoch,
  timestamp_millis: fromEpoch,
  timestamp_micros: fromEpoch,
  from_utc_timestamp: shiftedZone,
  to_utc_timestamp: shiftedZone,
  current_timestamp: takes([], TIMESTAMP),
} satisfies Record<string, Signature>;
