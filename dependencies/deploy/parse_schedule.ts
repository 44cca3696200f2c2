import { CronExpressionParser } from 'cron-parser';
import { messageOf, UsageError } from '../errors/errors.ts';
import { type Schedule, sampleTicks } from './schedule.ts';

const SHORTHANDS = new Map([
  ['@hourly', '0 * * * *'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@weekly', '0 0 * * 0'],
  ['@monthly', '0 0 1 * *'],
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
]);
const VALUE = String.raw`(\d+|[a-z]{3})`;
const TERM = String.raw`((\*|${VALUE}-${VALUE})(/\d+)?|${VALUE})`;
const FIELD = new RegExp(`^${TERM}(,${TERM})*$`, 'i');

function spelt(values: readonly (number | string)[], count: number): number[] | null {
  const distinct = [...new Set(values.map(Number))].sort((a, b) => a - b);
  return distinct.length === count ? null : distinct;
}

/** Reads the part of cron's syntax on which all schedulers agree. */
export function parseSchedule(text: string): Schedule {
  const refuse = (reason: string): UsageError => new UsageError(`'${text}' ${reason}`);
  const words = (SHORTHANDS.get(text.trim()) ?? text).trim().split(/\s+/);
  if (words.length !== 5 || !words.every((word) => FIELD.test(word))) {
    throw refuse(
      "is not a schedule. Give minute, hour, day, month and weekday, as in '30 2 * * mon-fri', without L, W, H, # " +
        `or ?; or one of ${[...SHORTHANDS.keys()].join(', ')}.`,
    );
  }
  if (words[2] !== '*' && words[4] !== '*') {
    throw refuse('names both a day and a weekday, which schedulers read differently. Make one of them *.');
  }
  let fields: ReturnType<typeof CronExpressionParser.parse>['fields'];
  try {
    fields = CronExpressionParser.parse(words.join(' ')).fields;
  } catch (error) {
    throw refuse(`is not a schedule: ${messageOf(error)}.`);
  }
  const schedule = {
    minutes: spelt(fields.minute.values, 60),
    hours: spelt(fields.hour.values, 24),
    days: spelt(fields.dayOfMonth.values, 31),
    months: spelt(fields.month.values, 12),
    weekdays: spelt(
      fields.dayOfWeek.values.map((day) => Number(day) % 7),
      7,
    ),
  };
  if (sampleTicks(schedule, 'UTC').length === 0) throw refuse('names a date that never comes.');
  return schedule;
}
