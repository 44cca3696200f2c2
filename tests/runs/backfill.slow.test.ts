import { mkdirSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { defineDataset, TryLaterError, t, UsageError } from '../../dependencies/index.ts';
import { findRun, openHistories } from '../../dependencies/runs/overview.ts';
import { writeFiles } from '../support/folders.ts';
import { dayOf, inlineJob, march, statuses } from '../support/inline_job.ts';

const schema = { n: t.int };
const daily = defineDataset({ name: 'daily', format: 'csv', schema, partitionBy: { dt: 'date' } });
const whole = defineDataset({ name: 'whole', format: 'csv', schema });
const one = (session) => session.createDataFrame([{ n: 1 }], schema);

/** A job that notes its days, and how many of its runs were under way at once. */
function watched(run = (_session, _day) => {}, files = {}) {
  const seen = { days: [], now: 0, most: 0 };
  const job = inlineJob(async (session) => {
    const day = Number(dayOf(session).slice(-2));
    seen.days.push(day);
    seen.most = Math.max(seen.most, ++seen.now);
    try {
      return await run(session, day, seen);
    } finally {
      seen.now -= 1;
    }
  }, files);
  return { ...job, seen, taken: () => seen.days.splice(0) };
}

describe('a job whose windows stand alone', () => {
  test('goes on past a failure, and --missing then takes what is not done', async () => {
    let broken = true;
    const job = watched((_, day) => !(broken && day === 2));
    const first = await job.backfill(march(1), march(4));
    expect([first.exit_code, statuses(first)]).toEqual([1, ['succeeded', 'failed', 'succeeded']]);
    expect(await job.states(march(1), march(5))).toEqual(['done', 'failed', 'done', 'missing']);
    broken = false;
    job.taken();
    const plan = await job.backfill(march(1), march(5), { missing: true, dryRun: true });
    expect([statuses(plan), job.taken()]).toEqual([['skipped', 'pending', 'skipped', 'pending'], []]);
    await job.backfill(march(1), march(5), { missing: true });
    expect(job.taken()).toEqual([2, 4]);
  });

  test('runs as many at once as --concurrency allows', async () => {
    const job = watched((_, day, seen) => day === 1 || vi.waitUntil(() => seen.most >= 3, 30_000));
    const summary = await job.backfill(march(1), march(9), { concurrency: 3 });
    expect([summary.exit_code, job.seen.most, job.taken().sort()]).toEqual([0, 3, [1, 2, 3, 4, 5, 6, 7, 8]]);
  });

  test.each([
    [[new TryLaterError('x'), new TryLaterError('x')], 75, [1, 2]],
    [[new TryLaterError('x'), new Error('x')], 1, [1, 2]],
    [[new UsageError('x'), new Error('x')], 2, [1]],
  ])('with the failures %s exits %i', async (errors, code, days) => {
    const job = watched((_, day) => Promise.reject(errors[day - 1]));
    expect([(await job.backfill(march(1), march(3))).exit_code, job.taken()]).toEqual([code, days]);
  });

  test('runs each window once, whatever window.lookback is', async () => {
    const job = watched();
    await job.backfill(march(3), march(5), { overrides: ['window.lookback=2'] });
    expect(job.taken()).toEqual([3, 4]);
  });

  test.each([
    [march(3), march(3), /--to is excluded.*--from 2024-03-03 --to 2024-03-04/],
    ['2024-03-03T05:00', march(9), /lies inside a window/],
    ['2024-02-30', march(9), /not a date or time that exists/],
    ['1900-01-01', '2199-01-01', /more than 100000 windows/],
  ])('from %s to %s is refused', async (from, to, message) => {
    await expect(watched().backfill(from, to)).rejects.toThrow(message);
  });
});

describe('a backfill that was stopped', () => {
  async function stoppedAtThree() {
    const controller = new AbortController();
    const job = watched((_, day) => void (day === 3 && controller.abort()));
    const summary = await job.backfill(march(1), march(5), { signal: controller.signal });
    expect([summary.exit_code, statuses(summary)]).toEqual([143, ['succeeded', 'succeeded', 'stopped', 'pending']]);
    job.taken();
    return job;
  }

  test('resumes, and once it has finished the same command redoes all', async () => {
    const job = await stoppedAtThree();
    await job.backfill(march(1), march(5));
    expect(job.taken()).toEqual([3, 4]);
    await job.backfill(march(1), march(5));
    expect(job.taken()).toEqual([1, 2, 3, 4]);
  });

  test.each([
    ['--restart', { restart: true }, {}],
    ['other overrides', { overrides: ['+a=1'] }, {}],
    ['changed config', {}, { 'configs/config.yaml': 'a: 1' }],
    ['changed code', {}, { 'jobs/_shared.mjs': 'export const a = 1;' }],
  ])('starts afresh with %s', async (_, options, files) => {
    const job = await stoppedAtThree();
    writeFiles(job.root, files);
    await job.backfill(march(1), march(5), options);
    expect(job.taken()).toEqual([1, 2, 3, 4]);
  });
});

describe('a job whose windows need their order', () => {
  async function carryOn(session) {
    await session.read(daily, { window: 'previous', allowMissing: true }).count();
    await session.write(daily, one(session));
  }

  test.each([
    ['reads its previous window', carryOn],
    ['replaces a whole dataset', (session) => session.write(whole, one(session))],
  ])('because it %s runs one by one, up to the first failure', async (_, run) => {
    const job = watched((session, day) => day !== 4 && run(session));
    const summary = await job.backfill(march(1), march(6), { concurrency: 4 });
    expect([job.seen.most, job.taken(), statuses(summary).slice(3)]).toEqual([1, [1, 2, 3, 4], ['failed', 'pending']]);
  });

  test('and shows it only in its second window has the overlapped ones run again', async () => {
    const job = watched((session, day) => (day === 1 ? session.write(daily, one(session)) : carryOn(session)));
    await job.backfill(march(1), march(5), { concurrency: 3 });
    expect(job.taken().slice(-3)).toEqual([2, 3, 4]);
    expect(await job.states(march(1), march(5))).toEqual(Array(4).fill('done'));
  });

  test('has all later windows stale once one is redone, until they are redone in order', async () => {
    const job = watched(carryOn);
    await job.backfill(march(1), march(6));
    await job.run(march(2));
    await job.run(march(4));
    expect(await job.states(march(1), march(6))).toEqual(['done', 'done', 'stale', 'stale', 'stale']);
    expect(await job.states(march(4), march(5))).toEqual(['stale']);
    job.taken();
    await job.backfill(march(1), march(6), { missing: true });
    expect([job.taken(), await job.states(march(1), march(6))]).toEqual([[3, 4, 5], Array(5).fill('done')]);
  });
});

describe('late input', () => {
  const file = (day, name) => `data/local/daily/dt=${march(day)}/${name}`;
  const LONG_AGO = new Date('2020-01-01');
  const moveIn = (root, path) => {
    writeFiles(root, { old: 'n\n2\n' });
    utimesSync(join(root, 'old'), LONG_AGO, LONG_AGO);
    mkdirSync(join(root, path, '..'), { recursive: true });
    renameSync(join(root, 'old'), join(root, path));
  };

  test('makes its own window stale, however it came, until that is run again', async () => {
    const files = Object.fromEntries([1, 2, 3, 4, 6].map((day) => [file(day, 'a.csv'), 'n\n1\n']));
    const job = watched((session) => session.read(daily, { allowMissing: true }).count(), files);
    await job.backfill(march(1), march(7));
    expect(await job.states(march(1), march(7))).toEqual(Array(6).fill('done'));

    // File times come from a clock that moves in ticks.
    await sleep(30);
    writeFiles(job.root, { [file(2, 'b.csv')]: 'n\n2\n', [file(3, 'a.csv')]: 'n\n2\n' });
    moveIn(job.root, file(4, 'b.csv'));
    moveIn(job.root, file(5, 'a.csv'));
    rmSync(join(job.root, file(6, '')), { recursive: true });

    const { windows } = await job.calendar(march(1), march(7));
    expect(windows.map(({ state }) => state)).toEqual(['done', 'stale', 'stale', 'stale', 'stale', 'done']);
    expect(windows[1].reason).toBe('daily dt=2024-03-02 arrived after the run');
    await job.backfill(march(1), march(7), { missing: true });
    expect(await job.states(march(1), march(7))).toEqual(Array(6).fill('done'));
  });

  test('is not what the run itself wrote over its input', async () => {
    const job = watched((session) => session.write(daily, session.read(daily)), { [file(1, 'a.csv')]: 'n\n1\n' });
    await job.run(march(1));
    expect(await job.states(march(1), march(2))).toEqual(['done']);
  });
});

test("a run is found by its id with an override that only its own job's config takes", async () => {
  const job = inlineJob(() => {}, {
    'configs/jobs/inline/config.yaml': 'a: 1',
    'jobs/other.mjs': 'export const run = () => {};',
  });
  const { run_id } = await job.run(march(1), { namespace: 'v2' });
  const histories = await openHistories({ project: job.root, overrides: ['a=2'] }, console, true);
  expect(await findRun(histories, run_id)).toMatchObject({ job: 'inline', namespace: 'v2' });
});
