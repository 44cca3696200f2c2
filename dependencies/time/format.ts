import { UsageError } from '../errors/errors.ts';
import { DAY, firstReaching, offsetAt, offsetText } from './zone.ts';

const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

const pad = (value: number, width = 2): string => String(value).padStart(width, '0');
const dayOfYear = (wall: Date): number => Math.floor((wall.getTime() - Date.UTC(wall.getUTCFullYear(), 0)) / DAY) + 1;
const isoWeekday = (wall: Date): number => wall.getUTCDay() || 7;
// An ISO week belongs to the year of its Thursday.
const thursdayOf = (wall: Date): Date => new Date(wall.getTime() + (4 - isoWeekday(wall)) * DAY);

const CODES: Readonly<Record<string, (wall: Date, offset: number, zone: string) => string>> = {
  Y: (wall) => pad(wall.getUTCFullYear(), 4),
  y: (wall) => pad(wall.getUTCFullYear() % 100),
  m: (wall) => pad(wall.getUTCMonth() + 1),
  d: (wall) => pad(wall.getUTCDate()),
  H: (wall) => pad(wall.getUTCHours()),
  I: (wall) => pad(wall.getUTCHours() % 12 || 12),
  p: (wall) => (wall.getUTCHours() < 12 ? 'AM' : 'PM'),
  M: (wall) => pad(wall.getUTCMinutes()),
  S: (wall) => pad(wall.getUTCSeconds()),
  f: (wall) => pad(wall.getUTCMilliseconds() * 1000, 6),
  F: (wall) => wall.toISOString().slice(0, 10),
  T: (wall) => wall.toISOString().slice(11, 19),
  j: (wall) => pad(dayOfYear(wall), 3),
  a: (wall) => String(WEEKDAYS[wall.getUTCDay()]).slice(0, 3),
  A: (wall) => String(WEEKDAYS[wall.getUTCDay()]),
  b: (wall) => String(MONTHS[wall.getUTCMonth()]).slice(0, 3),
  B: (wall) => String(MONTHS[wall.getUTCMonth()]),
  u: (wall) => String(isoWeekday(wall)),
  w: (wall) => String(wall.getUTCDay()),
  U: (wall) => pad(Math.floor((dayOfYear(wall) + 6 - wall.getUTCDay()) / 7)),
  W: (wall) => pad(Math.floor((dayOfYear(wall) + 7 - isoWeekday(wall)) / 7)),
  G: (wall) => pad(thursdayOf(wall).getUTCFullYear(), 4),
  V: (wall) => pad(Math.ceil(dayOfYear(thursdayOf(wall)) / 7)),
  s: (wall, offset) => String(Math.floor((wall.getTime() - offset) / 1000)),
  z: (_, offset) => offsetText(offset, ''),
  Z: (_wall, _offset, zone) => zone,
  '%': () => '%',
};

/** Formats an instant as `zone` shows it, with Python's strftime codes. `%-d` drops the leading zeros. */
export function strftime(instant: Date, pattern: string, zone: string): string {
  const offset = offsetAt(instant.getTime(), zone);
  const wall = new Date(instant.getTime() + offset);
  return pattern.replace(/%(-?)(.?)/gs, (spelt, unpadded: string, code: string) => {
    const format = CODES[code];
    if (!format) {
      const known = Object.keys(CODES).map((name) => `%${name}`);
      throw new UsageError(`Unknown code '${spelt}' in the time format '${pattern}'. Known codes: ${known.join(' ')}.`);
    }
    const text = format(wall, offset, zone);
    return unpadded ? text.replace(/^0+(?=\d)/, '') : text;
  });
}

/** ISO 8601 with the zone's offset: `2024-03-10T00:00:00Z`, `2024-03-10T00:00:00-05:00`. */
export function formatInstant(instant: Date, zone: string): string {
  const offset = offsetAt(instant.getTime(), zone);
  const wall = new Date(instant.getTime() + offset).toISOString().replace(/(\.000)?Z$/, '');
  return `${wall}${offset === 0 ? 'Z' : offsetText(offset, ':')}`;
}

/** The shortest plain spelling that reads back as this instant in `zone`: the date alone where a day starts. */
export function formatBound(instant: Date, zone: string): string {
  const date = strftime(instant, '%F', zone);
  const startsDay = firstReaching(Date.parse(date), zone) === instant.getTime();
  return startsDay ? date : formatInstant(instant, zone);
}
