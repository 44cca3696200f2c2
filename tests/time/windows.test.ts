import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, test } from 'vitest';
import { nextWindow, previousWindow, stepsOf, windowAt, windowsBetween } from '../../dependencies/time/grid.ts';
import { resolveWindow } from '../../dependencies/time/resolve.ts';

const HOUR = 3_600_000;
const now = new Date('2024-03-11T01:30:00Z');
const resolve = (time, settings = {}) => {
  const window = resolveWindow(time, { size: '1d', buffer: '0', lookback: 0, timezone: 'UTC', ...settings }, now);
  return [window.start, window.end].map((bound) => bound.toISOString().slice(0, 16)).join(' ');
};
const newYork = { timezone: 'America/New_York' };

test.each([
  [{}, {}, '2024-03-10T00:00 2024-03-11T00:00'],
  [{}, { buffer: '2h' }, '2024-03-09T00:00 2024-03-10T00:00'],
  [{ triggerTime: '2024-03-11T00:00Z' }, {}, '2024-03-10T00:00 2024-03-11T00:00'],
  [{ triggerTime: '2024-03-11T02:00Z' }, { buffer: '2h' }, '2024-03-10T00:00 2024-03-11T00:00'],
  [{ triggerTime: '2024-03-11' }, { ...newYork, buffer: '1d' }, '2024-03-09T05:00 2024-03-10T05:00'],
  [{ windowStart: '2024-03-10' }, newYork, '2024-03-10T05:00 2024-03-11T04:00'],
  [{ windowEnd: '2024-11-04' }, newYork, '2024-11-03T04:00 2024-11-04T05:00'],
  [{ windowStart: '2024-03-10', windowEnd: '2024-03-11' }, {}, '2024-03-10T00:00 2024-03-11T00:00'],
  [{ windowStart: '2024-03-10T12:00' }, { size: '12h' }, '2024-03-10T12:00 2024-03-11T00:00'],
  [{}, { size: '1h', timezone: 'Asia/Kolkata' }, '2024-03-11T00:30 2024-03-11T01:30'],
  [{}, { size: '1w' }, '2024-03-04T00:00 2024-03-11T00:00'],
  [{}, { size: '1mo' }, '2024-02-01T00:00 2024-03-01T00:00'],
  [{}, { size: '3 months' }, '2023-10-01T00:00 2024-01-01T00:00'],
])('%j with %j names the window %s', (time, settings, expected) => {
  expect(resolve(time, settings)).toBe(expected);
});

test.each([
  [{ windowStart: '2024-03-10T06:00' }, {}, /Use --window-start 2024-03-10 or --window-start 2024-03-11/],
  [{ windowEnd: '2024-03-11T00:00Z' }, newYork, /--window-end 2024-03-10 or --window-end 2024-03-11/],
  [{ windowStart: '2024-03-10', windowEnd: '2024-03-10' }, {}, /empty.*--trigger-time 2024-03-10/],
  [{ windowStart: '2024-03-10', windowEnd: '2024-03-09' }, {}, /empty.*--window-end 2024-03-11/],
  [{ windowStart: '2024-03-10', windowEnd: '2024-03-13' }, {}, /backfill --from 2024-03-10 --to 2024-03-13/],
  [{ windowStart: '2024-03-10', triggerTime: '2024-03-11' }, {}, /not both/],
  [{ windowStart: '' }, {}, /--window-start '' holds no time/],
  [{}, { size: '7h' }, /divide a day/],
  [{}, { size: '0' }, /not a window size/],
  [{}, { timezone: 'Mars/Olympus' }, /not a time zone/],
])('%j with %j exits 2 and shows what would work', (time, settings, message) => {
  expect(() => resolve(time, settings)).toThrow(
    expect.objectContaining({ exitCode: 2, message: expect.stringMatching(message) }),
  );
});

test('a repeated hour is a step of its own, and a skipped hour is none', () => {
  const hoursOf = (day) =>
    stepsOf(windowAt(new Date(day), { ...newYork, size: '1d' }), 'hour', newYork.timezone).map(
      ({ hour, repeated }) => `${hour}${repeated ?? ''}`,
    );
  const [long, short] = [hoursOf('2024-11-03T12:00Z'), hoursOf('2024-03-10T12:00Z')];
  expect([long.length, ...long.slice(0, 4)]).toEqual([25, '0', '1', '1-0500', '2']);
  expect([short.length, ...short.slice(0, 3)]).toEqual([23, '0', '1', '3']);
});

describe.each([
  ['America/New_York', ['2024-03-10T07:00Z', '2024-11-03T06:00Z']],
  ['Asia/Kolkata', ['2024-02-29T18:30Z', '1945-10-14T17:30Z']],
  ['Australia/Lord_Howe', ['2024-04-06T15:00Z', '2024-10-05T15:30Z']],
  ['America/Sao_Paulo', ['2018-02-18T02:00Z', '2018-11-04T03:00Z']],
  ['America/Havana', ['2024-03-10T05:00Z', '2024-11-03T05:00Z']],
  ['Pacific/Apia', ['2011-12-30T10:00Z']],
])('in %s', (timezone, changes) => {
  const nearChange = (reach) =>
    fc
      .tuple(fc.constantFrom(...changes), fc.integer({ min: -reach, max: reach }))
      .map(([change, minutes]) => new Date(Date.parse(change) + minutes * 60_000));
  const anyTime = fc.date({ min: new Date('1990-01-01'), max: new Date('2035-01-01'), noInvalidDate: true });
  const instants = fc.oneof(nearChange(90), nearChange(2000), anyTime);
  const sizes = fc.constantFrom('1m', '15m', '20m', '30m', '1h', '90m', '2h', '12h', '1d', '3d', '1w', '1mo');

  test('windows tile time: each instant is in one window, which its neighbours touch', () => {
    fc.assert(
      fc.property(instants, sizes, (instant, size) => {
        const grid = { size, timezone };
        const window = windowAt(instant, grid);
        expect(window.start <= instant && instant < window.end).toBe(true);
        expect(windowAt(window.start, grid)).toEqual(window);
        expect(windowAt(new Date(window.end.getTime() - 1), grid)).toEqual(window);
        expect(nextWindow(window, grid).start).toEqual(window.end);
        expect(previousWindow(window, grid).end).toEqual(window.start);
      }),
      { seed: 10, numRuns: 200 },
    );
  });

  test("a daily window is one date of the zone's calendar, and its hours fill it", () => {
    const dateAt = (time) => DateTime.fromMillis(time, { zone: timezone }).toISODate();
    fc.assert(
      fc.property(instants, (instant) => {
        const { start, end } = windowAt(instant, { size: '1d', timezone });
        const dates = [+start - 1, +start, +end - 1, +end].map((time) => dateAt(time) === dateAt(+instant));
        expect(dates).toEqual([false, true, true, false]);
        const hours = [...windowsBetween(start, end, { size: '1h', timezone })];
        expect([hours[0]!.start, hours.at(-1)!.end]).toEqual([start, end]);
        expect(Math.max(...hours.map((hour) => +hour.end - +hour.start))).toBeLessThan(2 * HOUR);
      }),
      { seed: 11, numRuns: 25 },
    );
  });
});
