import { type DATETIMES, type TimeUnit, WEEKDAYS } from '../../../plan/functions/datetimes.ts';
import type { Argument, FunctionTable, Template } from '../../sql/function_table.ts';
import { offsetSeconds, utcOfRegion } from './from_text.ts';
import { attempt, bind, fail, floorDivide, instant, integer, long, type Sql, unlessNull, wallClock } from './idioms.ts';
import { formatTime, parseTime } from './time_patterns.ts';

const DAY = 86_400_000_000;
const MONTHS_IN: Partial<Record<TimeUnit, number>> = { year: 12, quarter: 3, month: 1 };
const MICROS_IN: Partial<Record<TimeUnit, number>> = {
  week: 7 * DAY,
  day: DAY,
  hour: 3_600_000_000,
  minute: 60_000_000,
  second: 1_000_000,
  millisecond: 1000,
  microsecond: 1,
};

const wall = (time: Argument): string => (time.type.kind === 'timestamp' ? wallClock(time) : `${time}`);
const date = (time: Sql): string => `CAST(${time} AS DATE)`;

const part =
  (name: string): Template =>
  (time) =>
    integer(`${name}(${wall(time)})`);

const monthNumber = (time: Sql): string => `(year(${time}) * 12 + month(${time}))`;

/** The microseconds since the month began, plus one day. */
const intoMonth = (time: Sql): string => `(day(${time}) * ${DAY} + epoch_us(CAST(${time} AS TIME)))`;

const monthsBetween: Template = (end, start) =>
  bind(`{a: ${wall(end)}, b: ${wall(start)}}`, (both) => {
    const [a, b] = [`${both}.a`, `${both}.b`];
    const months = `(${monthNumber(a)} - ${monthNumber(b)})`;
    const aligned = `day(${a}) = day(${b}) OR ${date(a)} = last_day(${a}) AND ${date(b)} = last_day(${b})`;
    const exact = `${months} + (${intoMonth(a)} // 1000000 - ${intoMonth(b)} // 1000000) / ${31 * 86_400}`;
    return `CASE WHEN ${aligned} THEN ${months} ELSE floor((${exact}) * 1e8 + 0.5) / 1e8 END`;
  });

const timestampAdd: Template = (unit, count, time) => {
  const months = MONTHS_IN[unit.value as TimeUnit];
  const step = months
    ? `to_months(${integer(`${count} * ${months}`)})`
    : `to_microseconds(${count} * ${MICROS_IN[unit.value as TimeUnit]})`;
  const moved = `(${wall(time)} + ${step})`;
  return time.type.kind === 'timestamp' ? instant(moved) : moved;
};

const timestampDiff: Template = (unit, start, end) => {
  const months = MONTHS_IN[unit.value as TimeUnit];
  if (!months) return `((epoch_us(${end}) - epoch_us(${start})) // ${MICROS_IN[unit.value as TimeUnit]})`;
  return bind(`{a: ${wall(start)}, b: ${wall(end)}}`, (both) => {
    const [a, b] = [`${both}.a`, `${both}.b`];
    const [from, to] = [a, b].map((time) => `CAST(${time} AS TIME)`);
    const short = `CASE WHEN ${date(b)} > ${date(a)} AND ${to} < ${from} THEN -1 WHEN ${date(b)} < ${date(a)} AND ${to} > ${from} THEN 1 ELSE 0 END`;
    // With 32 days to each month, dividing drops just the month that is not complete.
    const place = (day: string): string => `(${monthNumber(day)} * 32 + day(${day}))`;
    return `(${bind(`${date(b)} + ${short}`, place)} - ${place(a)}) // ${32 * months}`;
  });
};

const toTimestamp: Template = (text, pattern) => {
  const after = `' does not fit the pattern '${pattern.value}'. try_to_timestamp and try_to_date give null.`;
  const failure = `CASE WHEN ${text} IS NOT NULL THEN ${fail('CANNOT_PARSE_TIMESTAMP', "The text '", text, after)} END`;
  return instant(`coalesce(${parseTime(text, String(pattern.value))}, ${failure})`);
};

/** Moves a time between UTC and a zone, which is an offset or a region's name. */
function shifted(sign: '+' | '-', inRegion: (time: Sql, zone: Sql) => string): Template {
  return (time, zone) => {
    if (/^[A-Za-z]+\//.test(String(zone.value))) return instant(inRegion(wall(time), zone));
    const offset = `CASE WHEN ${zone} = 'Z' THEN 0 ELSE ${offsetSeconds(zone)} END`;
    const moved = bind(offset, (seconds) => {
      const byOffset = `${wall(time)} ${sign} to_seconds(${seconds})`;
      return `CASE WHEN ${seconds} IS NULL THEN ${inRegion(wall(time), zone)} ELSE ${byOffset} END`;
    });
    return instant(moved);
  };
}

export const datetimes: FunctionTable<typeof DATETIMES> = {
  year: part('year'),
  quarter: part('quarter'),
  month: part('month'),
  dayofmonth: part('day'),
  dayofweek: (day) => integer(`dayofweek(${day}) + 1`),
  weekday: (day) => integer(`isodow(${day}) - 1`),
  dayofyear: part('dayofyear'),
  weekofyear: part('week'),
  hour: part('hour'),
  minute: part('minute'),
  second: part('second'),
  date_add: (day, days) => `(${day} + ${days})`,
  date_sub: (day, days) => `(${day} - ${days})`,
  add_months: (day, months) => date(`${day} + to_months(${months})`),
  datediff: (end, start) => integer(`${end} - ${start}`),
  months_between: monthsBetween,
  last_day: 'last_day',
  next_day: (day, name) => {
    const wanted = WEEKDAYS.map(String).indexOf(String(name.value));
    return `(${day} + ${integer(`(${wanted + 7} - isodow(${day})) % 7 + 1`)})`;
  },
  trunc: (day, unit) => date(`date_trunc(${unit}, ${day})`),
  date_trunc: (unit, time) => instant(`date_trunc(${unit}, ${wall(time)})`),
  timestamp_add: timestampAdd,
  timestamp_diff: timestampDiff,
  make_date: (year, month, day) => {
    const made = attempt(`[${year}, ${month}, ${day}]`, (n) => `make_date(${n}[1], ${n}[2], ${n}[3])`);
    const failure = fail('DATETIME_FIELD_OUT_OF_BOUNDS', 'There is no date ', year, '-', month, '-', day, '.');
    return `coalesce(${made}, ${unlessNull([year, month, day], failure)})`;
  },
  date_format: (time, pattern) => formatTime(wall(time), String(pattern.value)),
  to_timestamp: toTimestamp,
  try_to_timestamp: (text, pattern) => instant(parseTime(text, String(pattern.value))),
  unix_timestamp: (time) => `(epoch_us(${time}) // 1000000)`,
  unix_millis: (time) => floorDivide(`epoch_us(${time})`, 1000),
  unix_micros: 'epoch_us',
  timestamp_millis: (millis) => `make_timestamptz(${millis} * 1000)`,
  timestamp_micros: (micros) => `make_timestamptz(${long(micros)})`,
  from_utc_timestamp: shifted('+', (time, zone) => `timezone(${zone}, ${instant(time)})`),
  to_utc_timestamp: shifted('-', utcOfRegion),
  current_timestamp: 'now',
};
