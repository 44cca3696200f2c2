import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { recordOf, runSubmit, startSubmit } from '../support/cli.ts';
import { tempFolder } from '../support/folders.ts';

const project = (body) =>
  tempFolder({
    'configs/jobs/job/config.yaml': 'note: none',
    'jobs/other.mjs': 'export const run = () => {};',
    'jobs/job.mjs': `import { defineDataset, t } from 'job-submitter';
const totals = defineDataset({ name: 'totals', schema: { n: t.bigint } });
const one = (session) => session.createDataFrame([{ n: 1n }], { n: t.bigint });
const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
export async function run(session, config, logger) {
${body}
}`,
  });
const ARGS = ['--job', 'job', '--window-start', '2024-03-10', '--json'];
const published = (cwd) => readdirSync(join(cwd, 'data/local')).filter((name) => name !== '_runs');

const ENDLESS_WRITE = `
const endless = await session.sql('select count(*) as n from range(1000000000000000) r(i) where hash(i) = 1');
setTimeout(() => logger.info('under way'), 200);
await session.write(totals, endless);`;

describe('stopping', () => {
  // A stop that overruns its time ends by the signal's default action, with no exit code.
  test.each([
    ['SIGTERM', 143],
    ['SIGINT', 130],
  ])("%s cancels the engine's work, publishes nothing and exits %i in time", async (signal, code) => {
    const cwd = project(ENDLESS_WRITE);
    const { child, printed, done } = startSubmit(ARGS, { cwd });
    await vi.waitUntil(() => printed.stderr.includes('under way') || child.exitCode !== null, 60_000);
    child.kill(signal);
    const result = await done;
    expect(result.code, result.stderr).toBe(code);
    expect(recordOf(result)).toMatchObject({ status: 'stopped', exit_code: code, outputs: [] });
    expect(published(cwd)).toEqual([]);
  });

  test("run.timeout cancels the engine's work", async () => {
    const cwd = project(ENDLESS_WRITE);
    const result = await runSubmit([...ARGS, 'run.timeout=1s'], { cwd });
    expect([result.code, recordOf(result).error.message]).toEqual([1, 'The run timed out: run.timeout is 1s.']);
    expect(published(cwd)).toEqual([]);
  });
});

test.each([
  ['a write that is not awaited', 'session.write(totals, one(session));', /without waiting for.*\n.*job.mjs:6/],
  ['a write that starts late', 'sleep(100).then(() => session.write(totals, one(session)));', /await missing/],
  ['an error that comes late', 'sleep(100).then(() => { throw new Error("late"); });', /late\n.*await missing/],
  ['a failure that nobody looked at', 'session.sql("select nonsense"); await sleep(500);', /nonsense|await missing/],
  ['a promise that never settles', 'await new Promise(() => {});', /can never settle/],
  ['process.exit(0)', 'process.exit(0);', /ended in the middle of a run/],
])('%s does not pass for success', async (_, body, message) => {
  const cwd = project(body);
  const { code, stderr } = await runSubmit(ARGS, { cwd });
  expect(stderr).toMatch(message);
  expect(code).toBe(1);
  expect(existsSync(join(cwd, 'data/local/totals'))).toBe(false);
});

test('an operator backfills, sees the calendar, and repeats the run that failed', async () => {
  const cwd = project(`
    logger.info(config.note);
    if (session.context.window.start.getUTCDate() === 2 && !process.env.MENDED) throw new Error('broken');`);
  const range = ['--from', '2024-02-28', '--to', '2024-03-04'];
  const filled = await runSubmit(['backfill', '--job', 'job', ...range, 'note="a b"'], { cwd });
  expect(filled.code).toBe(1);
  expect(filled.stderr).toContain('[5/5] 2024-03-03 succeeded');
  expect(filled.stdout.replace(/in \S+\.\n/, 'in TIME.\n')).toBe(`Backfill of job: 4 succeeded, 1 failed, in TIME.
  2024-03-02  exit 1  broken
To resume: submit backfill --job job --from 2024-02-28 --to 2024-03-04 'note="a b"'
`);

  const { stdout } = await runSubmit(['runs', '--status', 'failed', '--to', '2024-03-06'], { cwd });
  expect(stdout.split('\n\n')[1]).toBe(`job in local: windows of 1d from 2024-02-28 to 2024-03-06 (UTC)
            1  2  3  4  5  6  7  8  9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
  2024-02                                                                                    #  #
  2024-03   #  X  #  .  .
  # 4 done   X 1 failed   . 2 missing   ~ 0 stale
  2024-03-02 failed: broken
`);

  const [, id] = /\| (\S+) +\| job \| 2024-03-02 \| failed \(1\)/.exec(stdout);
  const repeated = await runSubmit(['runs', '--repeat', id.slice(-6), '--json'], { cwd, env: { MENDED: '1' } });
  expect(recordOf(repeated)).toMatchObject({
    status: 'succeeded',
    window: { start: '2024-03-02T00:00:00.000Z' },
    config: { note: 'a b' },
  });
});
