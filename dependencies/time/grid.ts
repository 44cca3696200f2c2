import { UsageError } from '../errors/errors.ts';
import { readSpan } from './durations.ts';
import type { Window, WindowSettings } from './window.ts';
import {
  type CalendarParts,
  calendarParts,
  DAY,
  firstReaching,
  HOUR,
  MINUTE,
  occurrences,
  offsetsAround,
} from './zone.ts';

/** What fixes where windows start and end. */
export type GridSettings = Pick<WindowSettings, 'size' | 'timezone'>;

/** Numbers the wall times at which windows start. */
export interface WindowSize {
  /** In milliseconds, on a day without a clock change or in a month of 30 days. */
  readonly usualLength: number;
  indexAt(wall: number): number;
  wallAt(index: number): number;
}

const FIRST_MONDAY = Date.UTC(1970, 0, 5);
const NAMED_SIZES = new Map([
  ['hourly', '1h'],
  ['daily', '1d'],
  ['weekly', '1w'],
  ['monthly', '1mo'],
]);

const everyLength = (length: number, origin = 0): WindowSize => ({
  usualLength: length,
  indexAt: (wall) => Math.floor((wall - origin) / length),
  wallAt: (index) => origin + index * length,
});

const everyMonths = (months: number): WindowSize => ({
  usualLength: months * 30 * DAY,
  indexAt(wall) {
    const date = new Date(wall);
    return Math.floor(((date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth()) / months);
  },
  wallAt: (index) => Date.UTC(1970, index * months),
});

export function parseWindowSize(text: string): WindowSize {
  const span = readSpan(NAMED_SIZES.get(text) ?? text);
  if (span && Object.values(span).filter((amount) => amount > 0).length === 1) {
    const { months, weeks, days, milliseconds } = span;
    if (months > 0 && months <= 1200) return everyMonths(months);
    if (weeks > 0 && weeks <= 5200) return everyLength(weeks * 7 * DAY, FIRST_MONDAY);
    const length = days * DAY + milliseconds;
    const tiles = length % MINUTE === 0 && (DAY % length === 0 || length % DAY === 0);
    if (length > 0 && length <= 36_500 * DAY && tiles) return everyLength(length);
  }
  throw new UsageError(
    `'${text}' is not a window size. Give minutes or hours that divide a day (15m, 1h, 12h), ` +
      'or whole days, weeks or months (1d, 1w, 1mo).',
  );
}

/** The one window that holds an instant. */
export function windowAt(instant: Date, { size, timezone }: GridSettings): Window {
  const { usualLength, indexAt, wallAt } = parseWindowSize(size);
  const time = instant.getTime();
  const indexes = offsetsAround(time, timezone).map((offset) => indexAt(time + offset));
  const bounds = [...new Set(indexes.flatMap((index) => [index, index + 1]))].flatMap((index) => {
    const wall = wallAt(index);
    // A repeated hour makes windows of its own where they fit into it; a longer window grows by that hour.
    return [firstReaching(wall, timezone), ...(usualLength <= HOUR ? occurrences(wall, timezone) : [])];
  });
  return {
    start: new Date(Math.max(...bounds.filter((bound) => bound <= time))),
    end: new Date(Math.min(...bounds.filter((bound) => bound > time))),
  };
}

export const nextWindow = (window: Window, settings: GridSettings): Window => windowAt(window.end, settings);

export const previousWindow = (window: Window, settings: GridSettings): Window =>
  windowAt(new Date(window.start.getTime() - 1), settings);

/** Each window that overlaps the time from `from` up to, but without, `to`. */
export function* windowsBetween(from: Date, to: Date, settings: GridSettings): Generator<Window> {
  if (from >= to) return;
  for (let window = windowAt(from, settings); window.start < to; window = nextWindow(window, settings)) yield window;
}

export type CalendarUnit = 'minute' | 'hour' | 'day' | 'week' | 'month' | 'year';

/** One hour, day or other unit of a zone's calendar, with what the clocks show at its start. */
export interface CalendarStep extends Window, CalendarParts {}

/** The whole calendar unit that holds an instant. */
export function stepAt(instant: Date, unit: CalendarUnit, timezone: string): CalendarStep {
  const step = windowAt(instant, { size: `1 ${unit}`, timezone });
  return { ...step, ...calendarParts(step.start, timezone) };
}

/** Each whole calendar unit that overlaps a window. A step that reaches outside the window is only partly covered. */
export function stepsOf(window: Window, unit: CalendarUnit, timezone: string): CalendarStep[] {
  const steps = windowsBetween(window.start, window.end, { size: `1 ${unit}`, timezone });
  return Array.from(steps, (step) => ({ ...step, ...calendarParts(step.start, timezone) }));
}
