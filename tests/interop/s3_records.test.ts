import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { checkout } from '../support/folders.ts';
import { operate } from '../support/inline_job.ts';
import { startS3 } from '../support/s3.ts';

let s3;
beforeAll(async () => {
  s3 = await startS3();
});
afterAll(() => s3?.stop());

test('with data and records on S3, late input makes a window stale, and --missing redoes it and those after it', async () => {
  const root = await s3.bucket();
  const views = (day, name) =>
    s3.store.put(`${root}/page_views/dt=2024-03-0${day}/${name}.csv`, `email,pages\n${name},p\n`);
  const settings = Object.entries(s3.storage.s3).map(([key, value]) => [`SUBMIT__storage__s3__${key}`, value]);
  const pipeline = operate(checkout, 'pipeline', { ...s3.env, ...Object.fromEntries(settings), DATA_ROOT: root });
  const [from, to] = ['2024-03-01', '2024-03-04'];
  for (const day of [1, 2, 3]) await views(day, 'a');
  await pipeline.backfill(from, to, { overrides: ['first_run=true'] });
  expect(await pipeline.states(from, to), pipeline.printed()).toEqual(['done', 'done', 'done']);

  // S3 keeps times in whole seconds.
  await sleep(1000);
  await views(2, 'late');

  expect(await pipeline.states(from, to)).toEqual(['done', 'stale', 'done']);
  const { windows } = await pipeline.backfill(from, to, { missing: true });
  expect(windows.map(({ status }) => status)).toEqual(['skipped', 'succeeded', 'succeeded']);
  expect(await pipeline.states(from, to)).toEqual(['done', 'done', 'done']);
});
