import { call, cast, literal } from '../../plan/build.ts';
import type { CalendarUnit, TimeUnit } from '../../plan/functions/datetimes.ts';
import { bigint, number } from '../../plan/functions/signature.ts';
import type { SqlType } from '../../plan/sql_types.ts';
import { DATE, type DataType, TIMESTAMP } from '../../plan/types.ts';
import { apply, Column, type Result, toExpression } from '../column.ts';
import type { IntegerOperand, KindIn, NumberOperand, Operand, TextOperand, TimeOperand } from '../operand_types.ts';

const DEFAULT_PATTERN = 'yyyy-MM-dd HH:mm:ss';

type AnyCase<Word extends string> = Word | Uppercase<Word>;
type DateUnit = AnyCase<CalendarUnit | 'yyyy' | 'yy' | 'mon' | 'mm'>;

/** Text is read by the pattern if there is one. Anything else is cast. */
function convert<T extends SqlType>(
  operand: Operand,
  pattern: string | undefined,
  to: DataType,
  onError: 'fail' | 'null',
): Column<T> {
  const value = toExpression(operand);
  if (pattern === undefined || value.type.kind !== 'string') return new Column(cast(value, to, onError));
  return new Column(cast(call(onError === 'fail' ? 'to_timestamp' : 'try_to_timestamp', value, literal(pattern)), to));
}

/**
 * The year.
 * @example year(c.day)
 */
export function year<A extends TimeOperand>(date: A): Result<'int', A> {
  return apply('year', date);
}

/**
 * The quarter, from 1 to 4.
 * @example quarter(c.day)
 */
export function quarter<A extends TimeOperand>(date: A): Result<'int', A> {
  return apply('quarter', date);
}

/**
 * The month, from 1 to 12.
 * @example month(c.day)
 */
export function month<A extends TimeOperand>(date: A): Result<'int', A> {
  return apply('month', date);
}

/**
 * The day of the month, from 1.
 * @example dayofmonth(c.day)
 */
export function dayofmonth<A extends TimeOperand>(date: A): Result<'int', A> {
  return apply('dayofmonth', date);
}

/**
 * The day of the week, from 1 for Sunday.
 * @example dayofweek(c.day)
 */
export function dayofweek<A extends TimeOperand>(date: A): Result<'int', A> {
  return apply('dayofweek', date);
}

/**
 * The day of the week, from 0 for Monday.
 * @example weekday(c.day)
 */
export function weekday<A extends TimeOperand>(date: A): Result<'int', A> {
  return apply('weekday', date);
}

/**
 * The day of the year, from 1.
 * @example dayofyear(c.day)
 */
export function dayofyear<A extends TimeOperand>(date: A): Result<'int', A> {
  return apply('dayofyear', date);
}

/**
 * The ISO week, from 1 to 53.
 * @example weekofyear(c.day)
 */
export function weekofyear<A extends TimeOperand>(date: A): Result<'int', A> {
  return apply('weekofyear', date);
}

/**
 * Another name for `dayofmonth`.
 * @example day(c.ts)
 */
export const day: typeof dayofmonth = dayofmonth;

/**
 * The hour, from 0 to 23, in UTC for a timestamp.
 * @example hour(c.ts)
 */
export function hour<A extends TimeOperand>(time: A): Result<'int', A> {
  return apply('hour', time);
}

/**
 * The minute, from 0 to 59.
 * @example minute(c.ts)
 */
export function minute<A extends TimeOperand>(time: A): Result<'int', A> {
  return apply('minute', time);
}

/**
 * The whole seconds, from 0 to 59.
 * @example second(c.ts)
 */
export function second<A extends TimeOperand>(time: A): Result<'int', A> {
  return apply('second', time);
}

/**
 * The date so many days later.
 * @example date_add(c.day, 7)
 */
export function date_add<A extends TimeOperand, B extends IntegerOperand>(date: A, days: B): Result<'date', A | B> {
  return apply('date_add', date, days);
}

/**
 * The date so many days earlier.
 * @example date_sub(c.day, 7)
 */
export function date_sub<A extends TimeOperand, B extends IntegerOperand>(date: A, days: B): Result<'date', A | B> {
  return apply('date_sub', date, days);
}

/**
 * The date so many months later, or the last day of that month if it is too short.
 * @example add_months(c.day, 1)
 */
export function add_months<A extends TimeOperand, B extends IntegerOperand>(date: A, months: B): Result<'date', A | B> {
  return apply('add_months', date, months);
}

/**
 * The days from `start` to `end`.
 * @example datediff(c.shipped, c.ordered)
 */
export function datediff<A extends TimeOperand, B extends TimeOperand>(end: A, start: B): Result<'int', A | B> {
  return apply('datediff', end, start);
}

/**
 * The months from `start` to `end`, where a part of one counts in 31sts, to 8 decimals.
 * @example months_between(c.day, c.born)
 */
export function months_between<A extends TimeOperand, B extends TimeOperand>(
  end: A,
  start: B,
): Result<'double', A | B> {
  return apply('months_between', end, start);
}

/**
 * The last day of the month.
 * @example last_day(c.day)
 */
export function last_day<A extends TimeOperand>(date: A): Result<'date', A> {
  return apply('last_day', date);
}

/**
 * The first later date that falls on this day of the week.
 * @example next_day(c.day, 'Mon')
 */
export function next_day<A extends TimeOperand>(date: A, dayOfWeek: string): Result<'date', A> {
  return apply('next_day', date, dayOfWeek);
}

/**
 * The first day of the date's year, quarter, month or week.
 * @example trunc(c.day, 'month')
 */
export function trunc<A extends TimeOperand>(date: A, unit: DateUnit): Result<'date', A> {
  return apply('trunc', date, unit);
}

/**
 * The start of the unit that holds the time, in UTC.
 * @example date_trunc('hour', c.ts)
 */
export function date_trunc<A extends TimeOperand>(
  unit: DateUnit | AnyCase<TimeUnit | 'dd'>,
  time: A,
): Result<'timestamp', A> {
  return apply('date_trunc', unit, time);
}

/**
 * The time so many units later.
 * @example timestamp_add('minute', 30, c.ts)
 */
export function timestamp_add<A extends IntegerOperand, B extends TimeOperand>(
  unit: AnyCase<TimeUnit>,
  count: A,
  time: B,
): Result<KindIn<B> extends 'timestamp_ntz' | 'unknown' ? KindIn<B> : 'timestamp', A | B> {
  return apply('timestamp_add', unit, count, time);
}

/**
 * The whole units from `start` to `end`.
 * @example timestamp_diff('second', c.opened, c.closed)
 */
export function timestamp_diff<A extends TimeOperand, B extends TimeOperand>(
  unit: AnyCase<TimeUnit>,
  start: A,
  end: B,
): Result<'bigint', A | B> {
  return apply('timestamp_diff', unit, start, end);
}

/**
 * The date with these parts. One that does not exist fails the query.
 * @example make_date(c.year, c.month, 1)
 */
export function make_date<A extends IntegerOperand, B extends IntegerOperand, C extends IntegerOperand>(
  year: A,
  month: B,
  day: C,
): Result<'date', A | B | C> {
  return apply('make_date', year, month, day);
}

/**
 * The time as text, by one of Spark's patterns, in UTC and in English.
 * @example date_format(c.ts, 'yyyy-MM-dd HH:mm')
 */
export function date_format<A extends TimeOperand>(time: A, pattern: string): Result<'string', A> {
  return apply('date_format', time, pattern);
}

/**
 * A date from a time, or from text by a pattern. Text that does not fit fails the query.
 * @example to_date(c.text, 'dd/MM/yyyy')
 */
export function to_date<A extends TimeOperand>(value: A, pattern?: string): Result<'date', A> {
  return convert(value, pattern, DATE, 'fail');
}

/**
 * Like `to_date`, but null for text that does not fit.
 * @example try_to_date(c.text, 'dd/MM/yyyy')
 */
export function try_to_date(value: TimeOperand, pattern?: string): Result<'date', null> {
  return convert(value, pattern, DATE, 'null');
}

/**
 * A timestamp from text, in UTC unless it has a zone. Text that does not fit fails the query.
 * @example to_timestamp(c.text, 'dd/MM/yyyy HH:mm')
 */
export function to_timestamp<A extends TimeOperand>(value: A, pattern?: string): Result<'timestamp', A> {
  return convert(value, pattern, TIMESTAMP, 'fail');
}

/**
 * Like `to_timestamp`, but null for text that does not fit.
 * @example try_to_timestamp(c.text, 'dd/MM/yyyy HH:mm')
 */
export function try_to_timestamp(value: TimeOperand, pattern?: string): Result<'timestamp', null> {
  return convert(value, pattern, TIMESTAMP, 'null');
}

/**
 * The whole seconds since 1970 of a time, or of text read by the pattern.
 * @example unix_timestamp(c.ts)
 */
export function unix_timestamp<A extends TimeOperand>(time: A, pattern = DEFAULT_PATTERN): Result<'bigint', A> {
  return apply('unix_timestamp', to_timestamp(time, pattern));
}

/**
 * The milliseconds since 1970.
 * @example unix_millis(c.ts)
 */
export function unix_millis<A extends TimeOperand>(time: A): Result<'bigint', A> {
  return apply('unix_millis', time);
}

/**
 * The microseconds since 1970.
 * @example unix_micros(c.ts)
 */
export function unix_micros<A extends TimeOperand>(time: A): Result<'bigint', A> {
  return apply('unix_micros', time);
}

/**
 * Whole seconds since 1970 as text, in UTC.
 * @example from_unixtime(c.epoch, 'yyyy-MM-dd')
 */
export function from_unixtime<A extends NumberOperand>(seconds: A, pattern = DEFAULT_PATTERN): Result<'string', A> {
  return apply(
    'date_format',
    timestamp_seconds(new Column<SqlType<'bigint'>>(bigint('from_unixtime', toExpression(seconds)))),
    pattern,
  );
}

/**
 * The timestamp so many seconds after 1970 began.
 * @example timestamp_seconds(c.epoch)
 */
export function timestamp_seconds<A extends NumberOperand>(seconds: A): Result<'timestamp', A> {
  return new Column(cast(number('timestamp_seconds', toExpression(seconds)), TIMESTAMP));
}

/**
 * The timestamp so many milliseconds after 1970 began.
 * @example timestamp_millis(c.epoch_ms)
 */
export function timestamp_millis<A extends IntegerOperand>(millis: A): Result<'timestamp', A> {
  return apply('timestamp_millis', millis);
}

/**
 * The timestamp so many microseconds after 1970 began.
 * @example timestamp_micros(c.epoch_us)
 */
export function timestamp_micros<A extends IntegerOperand>(micros: A): Result<'timestamp', A> {
  return apply('timestamp_micros', micros);
}

/**
 * Moves a time so that in UTC it reads as the zone's clocks did.
 * @example hour(from_utc_timestamp(c.ts, 'Europe/Oslo'))
 */
export function from_utc_timestamp<A extends TimeOperand, B extends TextOperand>(
  time: A,
  zone: B,
): Result<'timestamp', A | B> {
  return apply('from_utc_timestamp', time, zone);
}

/**
 * The instant at which the zone's clocks showed this time.
 * @example to_utc_timestamp(c.local, 'Europe/Oslo')
 */
export function to_utc_timestamp<A extends TimeOperand, B extends TextOperand>(
  time: A,
  zone: B,
): Result<'timestamp', A | B> {
  return apply('to_utc_timestamp', time, zone);
}

/**
 * When the query started. A re-run gives another value, which the run's window does not.
 * @example current_timestamp()
 */
export function current_timestamp(): Result<'timestamp', never> {
  return apply('current_timestamp');
}

/**
 * Today in UTC. A re-run can give another value, which the run's window does not.
 * @example current_date()
 */
export function current_date(): Result<'date', never> {
  return to_date(current_timestamp());
}
