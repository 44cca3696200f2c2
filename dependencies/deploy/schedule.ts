import { DAY, firstReaching, HOUR, MINUTE, occurrences, offsetAt } from '../time/zone.ts';

/** A cron expression, spelt out. Each list is sorted, and null stands for every value. Sunday is 0. */
export interface Schedule {
  readonly minutes: readonly number[] | null;
  readonly hours: readonly number[] | null;
  readonly days: readonly number[] | null;
  readonly months: readonly number[] | null;
  readonly weekdays: readonly number[] | null;
}

/** The longest wait for a 29 February. */
const MOST_DAYS = 8 * 366;

const upTo = (count: number): number[] => Array.from({ length: count }, (_, at) => at);

/** A field as `*`, or as numbers and ranges. */
export function fieldText(values: readonly number[] | null, dash: string): string {
  if (values === null) return '*';
  const starts = values.filter((value) => !values.includes(value - 1));
  const ends = values.filter((value) => !values.includes(value + 1));
  return starts.map((start, at) => (start === ends[at] ? start : `${start}${dash}${ends[at]}`)).join(',');
}

/** In the plain syntax that every cron reads alike. */
export const cronText = ({ minutes, hours, days, months, weekdays }: Schedule): string =>
  [minutes, hours, days, months, weekdays].map((values) => fieldText(values, '-')).join(' ');

function ticksOn(midnight: number, schedule: Schedule, zone: string): number[] {
  const { minutes, hours, days, months, weekdays } = schedule;
  const date = new Date(midnight);
  const fits = [
    days?.includes(date.getUTCDate()),
    months?.includes(date.getUTCMonth() + 1),
    weekdays?.includes(date.getUTCDay()),
  ];
  if (fits.includes(false)) return [];
  const walls = (hours ?? upTo(24)).flatMap((hour) =>
    (minutes ?? upTo(60)).map((minute) => midnight + hour * HOUR + minute * MINUTE),
  );
  const offset = offsetAt(midnight - DAY, zone);
  if (offset === offsetAt(midnight + 2 * DAY, zone)) return walls.map((wall) => wall - offset);
  return walls.flatMap((wall) => [firstReaching(wall, zone), ...occurrences(wall, zone)]);
}

/** The scheduled times up to `instant`, latest first. A time that the clocks skip falls on the moment that they do. */
export function* ticksUpTo(instant: number, schedule: Schedule, zone: string): Generator<number> {
  const today = Math.floor((instant + offsetAt(instant, zone)) / DAY) * DAY;
  let limit = instant;
  for (let back = 0; back < MOST_DAYS; back++) {
    for (const tick of ticksOn(today - back * DAY, schedule, zone).sort((a, b) => b - a)) {
      if (tick > limit) continue;
      limit = tick - 1;
      yield tick;
    }
  }
}

/** A fixed year, so that what is derived from it does not change from one deploy to the next. */
const SAMPLE = { from: Date.UTC(2024, 0, 1), to: Date.UTC(2025, 1, 1), most: 1500 };

/** Successive scheduled times, earliest first: about a year's, and fewer of a frequent schedule. */
export function sampleTicks(schedule: Schedule, zone: string): number[] {
  const ticks: number[] = [];
  for (const tick of ticksUpTo(SAMPLE.to, schedule, zone)) {
    if (ticks.unshift(tick) >= SAMPLE.most || (tick < SAMPLE.from && ticks.length > 1)) break;
  }
  return ticks;
}
