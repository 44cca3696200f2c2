import 'job-submitter/vitest';
import { loadTestBed } from 'job-submitter/testing';
import { expect, test } from 'vitest';
import { pageViews } from '../../ddl/page_views.ts';
import { userPageviews } from '../../ddl/user_pageviews.ts';
import * as module from '../../jobs/pipeline.ts';

const bed = await loadTestBed();
const day = { module, windowStart: '2020-07-21' };

test("the day's views are added to each email's total", async () => {
  const { view_date } = await bed.config('pipeline', { module });
  const visits = module.countViews(bed.frame('views', pageViews));

  const totals = module.transform(visits, bed.frame('history', userPageviews), view_date);

  await expect(totals).toEqualFrame(bed.frame('totals'), { key: 'email' });
});

test("a run reads the snapshot at its window's start, and writes the one at its end, however often", async () => {
  const memory = bed
    .inMemory(day)
    .given(pageViews, bed.frame('views'))
    .given(userPageviews, bed.frame('history'), { partition: { as_of: '2020-07-21' } });

  const { reads, writes, logs } = await memory.run('pipeline');
  await memory.run('pipeline');

  expect(reads).toEqual([
    { dataset: 'page_views', partitions: ['dt=2020-07-21'], rows: 4 },
    { dataset: 'user_pageviews', partitions: ['as_of=2020-07-21'], rows: 2 },
  ]);
  expect(writes).toEqual([
    { dataset: 'user_pageviews', mode: 'overwrite_window', partitions: ['as_of=2020-07-22'], rows: 3 },
  ]);
  expect(logs).toContain('Left out rows without an email rows=1');
  await expect(memory.read(userPageviews, { partition: { as_of: '2020-07-22' } })).toEqualFrame(bed.frame('totals'));
});

test('without history it waits, unless it is the first run', async () => {
  const memory = bed.inMemory(day).given(pageViews, bed.frame('views')).absent(userPageviews);

  await expect(memory.run('pipeline')).rejects.toMatchObject({
    exitCode: 75,
    message: expect.stringContaining('as_of=2020-07-21'),
  });
  await memory.run('pipeline', { config: { first_run: true } });

  await expect(memory.read(userPageviews)).toEqualFrame(`
    | email                | page_view | created_date | last_active |
    | james@example.com    | 2         | 2020-07-21   | 2020-07-21  |
    | patricia@example.com | 1         | 2020-07-21   | 2020-07-21  |
  `);
});
