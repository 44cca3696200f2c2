import { UsageError } from '../errors/errors.ts';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

// A "wall time" is what a zone's clocks show, held as the epoch milliseconds at which UTC's clocks show the same.

/** What a zone's clocks and calendar show at an instant. */
export interface CalendarParts {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  /** The offset, such as `-0800`, if the clocks showed this time once before and were then put back. */
  readonly repeated: string | undefined;
}

// Zone data takes tens of milliseconds to load, which a run in UTC does not pay.
const isUtc = (zone: string): boolean => zone === 'UTC' || zone === 'Etc/UTC';

const offsetFormats = new Map<string, Intl.DateTimeFormat>();

function offsetFormat(zone: string): Intl.DateTimeFormat {
  let format = offsetFormats.get(zone);
  try {
    format ??= new Intl.DateTimeFormat('en-US', { timeZone: zone, year: 'numeric', timeZoneName: 'longOffset' });
  } catch {
    throw new UsageError(`'${zone}' is not a time zone. Use an IANA name, such as UTC or America/New_York.`);
  }
  offsetFormats.set(zone, format);
  return format;
}

/** Throws unless `zone` is an IANA name. */
export function checkZone(zone: string): void {
  if (!isUtc(zone)) offsetFormat(zone);
}

/** How far the zone's clocks are ahead of UTC, in milliseconds. */
export function offsetAt(instant: number, zone: string): number {
  if (isUtc(zone)) return 0;
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(offsetFormat(zone).format(instant)) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * 1000);
}

/** The offsets in force within a day either side, the earlier first: two around a clock change, otherwise one. */
export function offsetsAround(instant: number, zone: string): number[] {
  return [...new Set([offsetAt(instant - DAY, zone), offsetAt(instant + DAY, zone)])];
}

/** When the clocks show a wall time, in order: never if they skip it, twice if they repeat it. */
export function occurrences(wall: number, zone: string): number[] {
  return offsetsAround(wall, zone)
    .map((offset) => wall - offset)
    .filter((instant) => instant + offsetAt(instant, zone) === wall);
}

/** The first instant at which the clocks show a wall time, or jump past it. */
export function firstReaching(wall: number, zone: string): number {
  const [first] = occurrences(wall, zone);
  if (first !== undefined) return first;
  let [early, late] = [wall - DAY, wall + DAY];
  while (late - early > 1) {
    const middle = Math.floor((early + late) / 2);
    if (middle + offsetAt(middle, zone) < wall) early = middle;
    else late = middle;
  }
  return late;
}

export function offsetText(offset: number, separator: string): string {
  const [hours, minutes] = new Date(Math.abs(offset)).toISOString().slice(11, 16).split(':');
  return `${offset < 0 ? '-' : '+'}${hours}${separator}${minutes}`;
}

export function calendarParts(instant: Date, zone: string): CalendarParts {
  const offset = offsetAt(instant.getTime(), zone);
  const wall = new Date(instant.getTime() + offset);
  return {
    year: wall.getUTCFullYear(),
    month: wall.getUTCMonth() + 1,
    day: wall.getUTCDate(),
    hour: wall.getUTCHours(),
    minute: wall.getUTCMinutes(),
    second: wall.getUTCSeconds(),
    repeated: occurrences(wall.getTime(), zone)[1] === instant.getTime() ? offsetText(offset, '') : undefined,
  };
}
