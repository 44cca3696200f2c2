import { expect, test } from 'vitest';
import { userPageviews } from '../../ddl/user_pageviews.ts';
import { runSubmit, startSubmit } from '../support/cli.ts';
import { checkout, tempFolder } from '../support/folders.ts';
import { march, operate, statuses } from '../support/inline_job.ts';
import { testSession } from '../support/session.ts';

test('a 30-day backfill of pipeline that is killed midway and resumed gives the tables of 30 single runs', async () => {
  const days = Array.from({ length: 30 }, (_, at) => at + 1);
  const views = (day) => ['email,pages', ...days.map((n) => `u${(n * n * day) % (day + 6)}@example.com,p`)].join('\n');
  const inputs = Object.fromEntries(days.map((day) => [`page_views/dt=${march(day)}/a.csv`, views(day)]));
  const [filled, single] = [tempFolder(inputs), tempFolder(inputs)];
  const args = ['backfill', '--job', 'pipeline', '--from', march(1), '--to', march(31), 'first_run=true', '--json'];

  const { child, printed, done } = startSubmit(args, { env: { DATA_ROOT: filled } });
  child.stderr.on('data', () => printed.stderr.includes('[14/30]') && setTimeout(() => child.kill('SIGKILL'), 25));
  expect((await done).signal, printed.stderr).toBe('SIGKILL');
  const resumed = await runSubmit([...args, '--concurrency', '4'], { env: { DATA_ROOT: filled } });
  const pipeline = operate(checkout, 'pipeline', { DATA_ROOT: single });
  for (const day of days) await pipeline.run(march(day), { overrides: ['first_run=true'] });

  expect(resumed.code, resumed.stderr).toBe(0);
  expect(statuses(JSON.parse(resumed.stdout)).join(' ')).toMatch(/^(skipped ){14,}(succeeded ?)+$/);
  const snapshots = async (root) => {
    const { session } = await testSession({ root });
    const windowOf = (day) => ({ start: new Date(march(day)), end: new Date(march(day + 1)) });
    return Promise.all(
      days.map((day) =>
        session
          .read(userPageviews, { window: windowOf(day) })
          .orderBy('email')
          .collect(),
      ),
    );
  };
  const expected = await snapshots(single);
  expect(expected.at(-1).reduce((sum, row) => sum + Number(row.page_view), 0)).toBe(900);
  expect(await snapshots(filled)).toEqual(expected);
});
