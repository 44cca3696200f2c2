import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDuration, parseDuration } from '../../dependencies/time/durations.ts';
import { formatBound, formatInstant, strftime } from '../../dependencies/time/format.ts';
import { parseTimestamp } from '../../dependencies/time/timestamps.ts';

test.each([
  ['Airflow ds', '2024-03-10', 'UTC', '2024-03-10T00:00:00Z'],
  ['Airflow ds_nodash', '20240310', 'UTC', '2024-03-10T00:00:00Z'],
  ['Airflow ts', '2024-03-10T00:00:00+00:00', 'Asia/Kolkata', '2024-03-10T00:00:00Z'],
  ['Airflow ts_nodash', '20240310T010203', 'UTC', '2024-03-10T01:02:03Z'],
  ['Airflow ts_nodash_with_tz', '20240310T000000+0100', 'UTC', '2024-03-09T23:00:00Z'],
  ['Airflow data_interval_end', '2024-03-11 00:00:00+00:00', 'UTC', '2024-03-11T00:00:00Z'],
  ['microseconds', '2024-03-11 00:00:00.123456+00:00', 'UTC', '2024-03-11T00:00:00.123Z'],
  ['a Dagster hour', '2024-03-10-01:00', 'UTC', '2024-03-10T01:00:00Z'],
  ['the first of a repeated hour', '2020-11-01-01:00', 'America/Los_Angeles', '2020-11-01T08:00:00Z'],
  ['the second of a repeated hour', '2020-11-01-01:00-0800', 'America/Los_Angeles', '2020-11-01T09:00:00Z'],
  ['Databricks timestamp_ms', '1710115200000', 'Asia/Kolkata', '2024-03-11T00:00:00Z'],
  ['epoch seconds', '1710115200', 'UTC', '2024-03-11T00:00:00Z'],
  ['marked epoch seconds', '@2024031001', 'UTC', '2034-02-20T06:50:01Z'],
  ['Oozie in UTC', '2024-03-11T00:00Z', 'Asia/Kolkata', '2024-03-11T00:00:00Z'],
  ['Oozie with an offset', '2009-08-10T13:10+0530', 'UTC', '2009-08-10T07:40:00Z'],
  ['a Kubernetes Job', 'pipeline-prod-28501920', 'UTC', '2024-03-11T00:00:00Z'],
  ['a date in a zone', '2024-03-10', 'America/New_York', '2024-03-10T05:00:00Z'],
  ['a day that has no midnight', '2018-11-04', 'America/Sao_Paulo', '2018-11-04T03:00:00Z'],
])('reads %s', (_, text, zone, expected) => {
  expect(parseTimestamp(text, zone)).toEqual(new Date(expected));
});

test.each([
  ['2024-02-30', /not a date or time that exists/],
  ['20230229', /not a date or time that exists/],
  ['2024-03-10T24:00:00', /not a date or time that exists/],
  ['2024-03-10T10:00+25:00', /offset/],
  ['2024-03-10T02:30', /does not exist in America\/New_York/],
  ['None', /had no value/],
  ['', /had no value/],
  ['{{ ds }}', /did not render/],
  ['${coord:nominalTime()}', /did not render/],
  ['2024031001', /not a time/],
  ['28500101', /outside the years/],
  ['backup-20240310', /not a time/],
  ['03/10/2024', /not a time.*2024-03-10/],
  ['2024-03-10x', /not a time/],
  ['2024-03-10-05', /not a time/],
])('refuses %j with exit 2', (text, message) => {
  expect(() => parseTimestamp(text, 'America/New_York', '--window-start')).toThrow(
    expect.objectContaining({ exitCode: 2, message: expect.stringMatching(message) }),
  );
});

test('a formatted instant reads back as itself', () => {
  const zones = fc.constantFrom('UTC', 'America/New_York', 'Australia/Lord_Howe', 'America/Sao_Paulo');
  const halfHours = fc.integer({ min: 350_000, max: 1_200_000 }).map((count) => new Date(count * 1_800_000));
  fc.assert(
    fc.property(halfHours, zones, (instant, zone) => {
      expect(parseTimestamp(formatInstant(instant, zone), 'Asia/Tokyo')).toEqual(instant);
      expect(parseTimestamp(formatBound(instant, zone), zone)).toEqual(instant);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('strftime codes give what Python gives', () => {
  const pattern = '%Y%m%d %H:%M:%S.%f %z|%y %j %a %A %b %B %I%p|%G-W%V-%u %w %U %W|%-d %s %%';
  expect(strftime(new Date('2021-01-03T18:04:05.678Z'), pattern, 'America/New_York')).toBe(
    '20210103 13:04:05.678000 -0500|21 003 Sun Sunday Jan January 01PM|2020-W53-7 0 01 00|3 1609697045 %',
  );
  expect(() => strftime(new Date(0), '%Q', 'UTC')).toThrow(/Unknown code '%Q'/);
});

test.each([
  ['0', 0],
  ['250ms', 250],
  ['1.5s', 1500],
  ['1h30m', 5_400_000],
  ['2 days', 172_800_000],
  ['PT15M', 900_000],
  ['P1DT1H', 90_000_000],
])('the duration %s is %i ms', (text, expected) => {
  expect(parseDuration(text)).toBe(expected);
});

test.each(['', '10', '-1h', '1M', '1mo', 'P', 'PT', '1h x', 'soon'])('%j is no duration', (text) => {
  expect(() => parseDuration(text)).toThrow(/not a duration/);
});

test('a duration is shown in its two largest units', () => {
  expect([340, 12_540, 200_000, 7_200_000].map(formatDuration)).toEqual(['340ms', '12.5s', '3m20s', '2h']);
});
