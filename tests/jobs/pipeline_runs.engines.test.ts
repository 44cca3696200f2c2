import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { submit } from '../../dependencies/index.ts';
import { checkout, tempFolder, writeFiles } from '../support/folders.ts';
import { fingerprint, plainSql } from '../support/read_back.ts';
import { engineArguments } from '../support/session.ts';

const VIEWS = 'page_views/dt=2020-07-21/views.csv';

async function run(root, { job = 'pipeline', windowStart = '2020-07-21', overrides = [] } = {}) {
  let logs = '';
  const record = await submit({
    ...{ project: checkout, job, env: 'prod', windowStart, variables: { DATA_ROOT: root } },
    overrides: [...engineArguments(), ...overrides],
    logs: { write: (text) => (logs += text) },
  });
  return { ...record, logs };
}

const snapshot = (root, date) =>
  plainSql('FROM read_parquet(?, hive_partitioning = false) ORDER BY email', [
    `${root}/user_pageviews/as_of=${date}/*.parquet`,
  ]);

async function workedExample() {
  const root = tempFolder({
    [VIEWS]: 'email,pages\njames@example.com,home\njames@example.com,about\n,home\n ,home\npatricia@example.com,home\n',
    'user_pageviews/as_of=2020-07-21/_SUCCESS': '',
  });
  await plainSql(`COPY (FROM (VALUES
      ('james@example.com', 10::BIGINT, DATE '2020-01-01', DATE '2020-07-04'),
      ('mary@example.com', 100, DATE '2020-02-04', DATE '2020-02-04')) AS t(email, page_view, created_date, last_active)
    ) TO '${root}/user_pageviews/as_of=2020-07-21/history.parquet'`);
  return root;
}

describe('pipeline', () => {
  it('adds a day of views to the totals, and a second run changes nothing', async () => {
    const root = await workedExample();
    const history = fingerprint(join(root, 'user_pageviews/as_of=2020-07-21'));
    for (const _ of ['first', 'second']) {
      const { outputs, logs } = await run(root);
      expect(outputs, logs).toMatchObject([{ dataset: 'user_pageviews', rows: 3 }]);
      expect(logs).toContain('Left out rows without an email rows=2');
      expect(await snapshot(root, '2020-07-22')).toEqual([
        ['james@example.com', '12', '2020-01-01', '2020-07-21'],
        ['mary@example.com', '100', '2020-02-04', '2020-02-04'],
        ['patricia@example.com', '1', '2020-07-21', '2020-07-21'],
      ]);
    }
    expect(fingerprint(join(root, 'user_pageviews/as_of=2020-07-21'))).toEqual(history);
  });

  it('names the cause of each failure, gives its exit code, and leaves the output as it was', async () => {
    const root = await workedExample();
    await run(root);
    const before = fingerprint(join(root, 'user_pageviews'));
    const fails = async (code, message, options = {}) => {
      const { exit_code, logs } = await run(root, options);
      expect({ exit_code, logs }).toEqual({ exit_code: code, logs: expect.stringMatching(message) });
      expect(fingerprint(join(root, 'user_pageviews'))).toEqual(before);
    };
    await fails(2, /first_run.*maybe/, { overrides: ['first_run=maybe'] });
    writeFiles(root, { [VIEWS]: 'email,pages\na@example.com,home\nb@example.com,home,extra\n' });
    await fails(65, /views\.csv/);
    rmSync(join(root, 'page_views'), { recursive: true });
    await fails(75, /page_views\/dt=2020-07-21/);
  });

  it('starts from no totals only with first_run, and only where no earlier snapshot exists', async () => {
    const views = 'email,pages\na@example.com,home\n';
    const root = tempFolder({ [VIEWS]: views, 'page_views/dt=2020-07-23/views.csv': views });
    expect(await run(root)).toMatchObject({ exit_code: 75, logs: expect.stringContaining('as_of=2020-07-21') });
    for (const _ of ['first', 'again']) {
      expect(await run(root, { overrides: ['first_run=true'] })).toMatchObject({ exit_code: 0 });
      expect(await snapshot(root, '2020-07-22')).toEqual([['a@example.com', '1', '2020-07-21', '2020-07-21']]);
    }
    const afterGap = await run(root, { windowStart: '2020-07-23', overrides: ['first_run=true'] });
    expect(afterGap).toMatchObject({ exit_code: 75, logs: expect.stringContaining('as_of=2020-07-23') });
  });

  it("dates the views by the window's zone", async () => {
    const root = tempFolder({ [VIEWS]: 'email,pages\na@example.com,home\n' });
    await run(root, { overrides: ['first_run=true', 'window.timezone=Asia/Tokyo'] });
    expect(await snapshot(root, '2020-07-22')).toEqual([['a@example.com', '1', '2020-07-21', '2020-07-21']]);
  });
});

describe('sample_data', () => {
  it('fills only what is absent, with the rows that its seed and size give', async () => {
    const root = tempFolder();
    const sample = () => run(root, { job: 'sample_data', overrides: ['rows=30'] });
    const views = () => plainSql('FROM read_csv(?) ORDER BY ALL', [`${root}/page_views/*/*.csv`]);
    const { exit_code, logs } = await sample();
    expect(exit_code, logs).toBe(0);
    const first = await views();
    expect(first).toHaveLength(30);
    expect(existsSync(join(root, 'user_pageviews/as_of=2020-07-21'))).toBe(true);

    rmSync(join(root, 'page_views'), { recursive: true });
    expect((await sample()).outputs.map(({ dataset }) => dataset)).toEqual(['page_views']);
    expect(await views()).toEqual(first);
  });
});
