import { UsageError } from '../errors/errors.ts';
import { parseSpan } from './durations.ts';
import { formatBound } from './format.ts';
import { type GridSettings, previousWindow, windowAt } from './grid.ts';
import { parseTimestamp } from './timestamps.ts';
import type { TimeArguments, Window, WindowSettings } from './window.ts';
import { DAY, firstReaching, offsetAt } from './zone.ts';

/** A buffer's days are days of the calendar, so that a daily schedule skips no window when the clocks change. */
function minusBuffer(trigger: Date, { buffer, timezone }: WindowSettings): Date {
  const { weeks, days, milliseconds } = parseSpan(buffer);
  const time = trigger.getTime();
  const back = (weeks * 7 + days) * DAY;
  return new Date((back > 0 ? firstReaching(time + offsetAt(time, timezone) - back, timezone) : time) - milliseconds);
}

/** The last whole window that ended by the trigger time minus the buffer. */
export function triggeredWindow(trigger: Date, settings: WindowSettings): Window {
  return previousWindow(windowAt(minusBuffer(trigger, settings), settings), settings);
}

/** Reads the value of `flag` as an instant at which one window ends and the next starts. */
export function parseBound(text: string, flag: string, settings: GridSettings, advice = ''): Date {
  const { size, timezone } = settings;
  const bound = parseTimestamp(text, timezone, flag);
  const around = windowAt(bound, settings);
  if (around.start.getTime() === bound.getTime()) return bound;
  const [before, after] = [around.start, around.end].map((instant) => `${flag} ${formatBound(instant, timezone)}`);
  throw new UsageError(
    `${flag} '${text}' lies inside a window (window.size=${size}, window.timezone=${timezone}). ` +
      `Use ${before} or ${after}${advice}.`,
  );
}

function windowFromBounds(start: Date, end: Date, settings: GridSettings): Window {
  const window = windowAt(start, settings);
  const [from, to, firstEnd] = [start, end, window.end].map((instant) => formatBound(instant, settings.timezone));
  if (end <= start) {
    const advice =
      end < start
        ? `Use --window-start ${from} --window-end ${firstEnd}.`
        : `A plain cron schedule in Airflow 3 gives such bounds: pass its time as --trigger-time ${to}.`;
    throw new UsageError(`The window from ${from} to ${to} is empty: its end must be after its start. ${advice}`);
  }
  if (end > window.end) {
    throw new UsageError(
      `A run has one window, but ${from} to ${to} spans several (window.size=${settings.size}). ` +
        `Use --window-end ${firstEnd} for the first, or submit backfill --from ${from} --to ${to} for all.`,
    );
  }
  return window;
}

/** The one window that a run's time arguments name. Without any, the trigger time is `now`. */
export function resolveWindow(time: TimeArguments, settings: WindowSettings, now: Date): Window {
  const { triggerTime, windowStart, windowEnd } = time;
  if (triggerTime !== undefined && (windowStart ?? windowEnd) !== undefined) {
    throw new UsageError('Give either --trigger-time, or --window-start and/or --window-end, but not both kinds.');
  }
  const advice = ', or --trigger-time if this is when the scheduler fired';
  const start = windowStart === undefined ? undefined : parseBound(windowStart, '--window-start', settings, advice);
  const end = windowEnd === undefined ? undefined : parseBound(windowEnd, '--window-end', settings, advice);
  if (start) return end ? windowFromBounds(start, end, settings) : windowAt(start, settings);
  if (end) return windowAt(new Date(end.getTime() - 1), settings);
  const trigger = triggerTime === undefined ? now : parseTimestamp(triggerTime, settings.timezone, '--trigger-time');
  return triggeredWindow(trigger, settings);
}
