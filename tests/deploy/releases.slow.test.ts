import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { movedText } from '../../dependencies/cli/deploy_text.ts';
import { localStore } from '../../dependencies/datasets/stores/local_store.ts';
import { readHistory, removeJobs, rollBack } from '../../dependencies/deploy/history.ts';
import { movePointer } from '../../dependencies/deploy/move_pointer.ts';
import { deployedIn, fingerprint, readCurrent } from '../../dependencies/deploy/pointer.ts';
import { cronWord } from '../../dependencies/deploy/schedulers/cron.ts';
import { recordOf, runSubmit, start } from '../support/cli.ts';
import { AWKWARD, cronCommand, deployable, standInRelease, startFromDag } from '../support/deploy.ts';
import { tempFolder, writeFiles } from '../support/folders.ts';

const PROD = { env: 'prod', variables: {} };
const BOTH = { jobs: { a: { schedule: '30 2 * * *' }, b: { schedule: '0 3 * * *' } } };
const labels = new Map(['one', 'two', 'three'].map((label) => [standInRelease(label).hash, label]));
const releasesIn = (pointer) =>
  Object.fromEntries(deployedIn(pointer?.jobs).map(([job, { release }]) => [job, labels.get(release)]));
const dagsOf = ({ definitions }) => readdirSync(definitions).filter((name) => name.endsWith('.py'));
const launch = ({ root, definitions }, args = [], env = {}, name = 'a-prod') =>
  startFromDag(definitions, name, args, { env: { XDG_CACHE_HOME: join(root, 'cache'), ...env } });

/** Has `before` run ahead of each use of the file system's store. */
function intercept(names, before) {
  for (const name of names) {
    const real = localStore[name];
    vi.spyOn(localStore, name).mockImplementation(async (...args) => {
      await before(name, args[0]);
      return real(...args);
    });
  }
}
afterEach(() => vi.restoreAllMocks());

describe('a deploy', () => {
  test('changes nothing when dry, or when repeated', async () => {
    const place = deployable();
    const dry = await place.deploy('one', {}, { dryRun: true });
    expect([place.releases, place.definitions].filter(existsSync)).toEqual([]);
    const real = await place.deploy('one');
    expect(real.files.map(({ after }) => after)).toEqual(dry.files.map(({ after }) => after));
    expect(await place.deploy('one')).toMatchObject({ uploaded: undefined, files: [], after: { number: 1 } });
  });

  test('of new code alone leaves the definition as it is, and a running job its files', async () => {
    const place = deployable();
    await place.deploy('one');
    const running = launch(place, [], { WAIT: '1' });
    await vi.waitFor(() => expect(running.printed.stderr).toContain('waiting'), 60_000);
    expect((await place.deploy('two')).files).toEqual([]);
    expect(recordOf(await launch(place).done).label).toBe('two');
    running.child.stdin.end();
    expect(recordOf(await running.done).label).toBe('one');
  });

  test('removes the definitions of jobs that it renames or drops, and only its own', async () => {
    const place = deployable(BOTH);
    await place.deploy('one');
    await place.deploy('one', {}, { namespace: 'v2', jobs: ['b'] });
    await place.deploy('two', { jobs: { a: { schedule: '@daily', name: 'renamed' } } });
    expect(dagsOf(place)).toEqual(['submit_b-prod-v2.py', 'submit_renamed.py']);
    await removeJobs(place.project, { ...PROD, namespace: 'v2' });
    await rollBack(place.project, PROD);
    expect(dagsOf(place)).toEqual(['submit_a-prod.py', 'submit_b-prod.py']);
  });

  test("overwrites no other file, no other project's pointer and no other job's name", async () => {
    const place = deployable();
    writeFiles(place.definitions, { 'submit_a-prod.py': 'mine' });
    await expect(place.deploy('one')).rejects.toThrow(/submit_a-prod.py is in the way/);
    expect(place.read('submit_a-prod.py')).toBe('mine');
    await expect(place.deploy('one', { ...BOTH, name: 'same' })).rejects.toThrow(/a and b are both named same/);
    await place.deploy('one', { name: 'free' });
    await expect(movePointer({ ...(await place.prepare('two')), project: 'other' })).rejects.toThrow(/belongs to/);
  });

  test('that is killed before any of its writes leaves one whole release running, and a repeat finishes it', async () => {
    const outcomes = [];
    const next = { variables: { SIDE: 'two' }, jobs: { a: { schedule: '0 4 * * *' } } };
    for (let step = 0, finished = false; !finished; step++) {
      const place = deployable();
      await place.deploy('one', { ...BOTH, variables: { SIDE: 'one' }, secrets: { PIN: 'old_pin' } });
      const move = await place.prepare('two', next);
      let writes = 0;
      finished = await new Promise((done) => {
        // As after a kill, nothing further runs: no catch, and no finally.
        intercept(['put', 'putIfAbsent', 'remove'], () => writes++ === step && new Promise(() => done(false)));
        movePointer(move).then(() => done(true));
      });
      vi.restoreAllMocks();

      const { label, env } = recordOf(await launch(place).done);
      expect(env.SIDE).toBe(label);
      if (label === 'one') expect(place.read('submit_a-prod.py')).toContain('old_pin');
      outcomes.push(label);
      await place.deploy('two', next);
      expect(dagsOf(place)).toEqual(['submit_a-prod.py']);
      expect(place.read('submit_a-prod.py')).not.toContain('old_pin');
    }
    // The release, the definition and the pointer; then the dropped secret, the dropped job, and no kill.
    expect(outcomes).toEqual(['one', 'one', 'one', 'two', 'two', 'two']);
  });

  test('names the commands that load and unload its definitions, also where they were written before', async () => {
    const place = deployable({ scheduler: 'systemd', ...BOTH });
    await place.deploy('one');
    expect(movedText(await place.deploy('two'), false)).not.toContain('systemctl');
    const moved = await place.deploy('two', { jobs: { a: { schedule: '@daily' } } });
    const removals = moved.files.filter(({ after }) => after === undefined);
    expect(movedText({ ...moved, files: removals }, false)).toMatch(
      /disable --now b-prod.timer.*enable --now a-prod.timer$/s,
    );
  });

  test('that fails puts the previous definitions back', async () => {
    const place = deployable();
    await place.deploy('one');
    const before = place.read('submit_a-prod.py');
    intercept(['putIfAbsent'], (_, file) => file.endsWith('.json') && Promise.reject(new Error('disk full')));
    await expect(place.deploy('two', { ...BOTH, retries: 5 })).rejects.toThrow('disk full');
    expect([dagsOf(place), place.read('submit_a-prod.py')]).toEqual([['submit_a-prod.py'], before]);
  });

  test('does not mix with another, however their steps interleave', async () => {
    const place = deployable(BOTH);
    const first = await place.prepare('one');
    const rivals = [
      await place.prepare('two', { retries: 2 }),
      await place.prepare('three', { retries: 3, jobs: { a: { schedule: '@daily' } } }),
    ];
    const winners = new Set();
    const property = fc.asyncProperty(fc.infiniteStream(fc.nat(2)), async (pauses) => {
      for (const folder of [place.releases, place.definitions]) rmSync(folder, { recursive: true, force: true });
      await movePointer(first);
      intercept(
        ['put', 'putIfAbsent', 'remove', 'list'],
        () => new Promise((go) => setTimeout(go, pauses.next().value ** 3)),
      );
      const results = await Promise.allSettled(rivals.map((move) => movePointer(move)));
      vi.restoreAllMocks();

      for (const { reason } of results) if (reason) expect(reason).toMatchObject({ exitCode: 75 });
      const current = await readCurrent(first.site);
      expect(current.number).toBe(1 + results.filter(({ value }) => value).length);
      expect([{ a: 'two', b: 'two' }, { a: 'three' }]).toContainEqual(releasesIn(current));
      const jobs = deployedIn(current.jobs).map(([, { definition }]) => definition);
      expect(dagsOf(place)).toEqual(jobs.map(({ name }) => `submit_${name}.py`));
      for (const definition of jobs)
        expect(place.read(`submit_${definition.name}.py`)).toContain(fingerprint(definition));
      winners.add(releasesIn(current).a);
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
    expect(winners.size).toBe(2);
  });
});

describe('a rollback', () => {
  test('undoes one deploy at a time, of any job or of one, and can go to a numbered deployment', async () => {
    const place = deployable(BOTH);
    await place.deploy('one');
    const dag = place.read('submit_a-prod.py');
    await place.deploy('two', { retries: 2 });
    await place.deploy('three', {}, { jobs: ['b'] });
    writeFiles(place.root, { 'jobs/a.mjs': 'broken code (' });
    const back = async (options = {}) => releasesIn((await rollBack(place.project, { ...PROD, ...options })).after);

    expect(await back()).toEqual({ a: 'two', b: 'two' });
    expect(await back({ jobs: ['a'] })).toEqual({ a: 'one', b: 'two' });
    expect(place.read('submit_a-prod.py')).toBe(dag);
    await expect(back({ jobs: ['a'] })).rejects.toThrow(/no earlier release/);
    expect(await back()).toEqual({ a: 'one', b: 'one' });
    await expect(back()).rejects.toThrow(/no earlier release/);
    expect(await back({ to: 3 })).toEqual({ a: 'two', b: 'three' });
    await expect(back({ to: 99 })).rejects.toThrow(/no deployment 99/);
    await expect(back({ jobs: ['c'] })).rejects.toThrow(/Unknown deployed job 'c'/);
    expect(await readHistory(place.project, PROD)).toHaveLength(7);
  });

  test('shows what it would do, and refuses a release that is gone', async () => {
    const place = deployable();
    const { uploaded } = await place.deploy('one');
    await place.deploy('two', { retries: 2 });
    const submit = (...args) => runSubmit(['deploy', '--env', 'prod', ...args], { cwd: place.root });
    const [dry, status] = await Promise.all([submit('--rollback', '--dry-run'), submit('--status')]);
    expect(dry.stdout).toMatch(
      /- release: \w+\n {2}\+ release: .*- +retries=2,.*\+ +retries=0,.*Would make deployment 3/s,
    );
    expect(status.stdout).toMatch(
      new RegExp(`a-prod.*30 2 \\* \\* \\* UTC.*${standInRelease('two').hash.slice(0, 12)}`),
    );
    rmSync(uploaded);
    await expect(rollBack(place.project, PROD)).rejects.toThrow(/is gone/);
  });
});

describe('the launcher', () => {
  test("takes the scheduled time from a Job's name, or from the schedule and when a timer fired", async () => {
    const place = deployable({ timezone: 'Europe/Berlin' });
    await place.deploy('one');
    const fired = { TRIGGER_TIMER_REALTIME_USEC: `${Date.parse('2024-07-02T00:10:00Z')}000` };
    const runs = await Promise.all([
      launch(place, ['--kubernetes-job=a-prod-28501920']).done,
      launch(place, [], fired).done,
    ]);
    expect(runs.map((run) => recordOf(run).args[2])).toEqual(['2024-03-11T00:00:00.000Z', '2024-07-01T00:30:00.000Z']);
  });

  test('refuses a release under the wrong name, and a pointer of a later format', async () => {
    const place = deployable();
    const { uploaded } = await place.deploy('one');
    writeFileSync(uploaded, standInRelease('two').bytes);
    expect(await launch(place).done).toMatchObject({ code: 2, stderr: expect.stringContaining('not the release') });
    const pointer = join(place.releases, 'env/prod/current/00000001.json');
    writeFileSync(pointer, readFileSync(pointer, 'utf8').replace('"version": 1', '"version": 2'));
    expect(await launch(place).done).toMatchObject({ code: 2, stderr: expect.stringContaining('format version 2') });
  });
});

describe('a crontab line', () => {
  test("keeps users' text, reads its secrets, and prints only when the job fails", async () => {
    const secret = join(tempFolder({ "it's 100%": 'hunter2\n' }), "it's 100%");
    const place = deployable({
      scheduler: 'cron',
      user: 'etl',
      node: process.execPath,
      releases: join(tempFolder(), AWKWARD),
      variables: { LATE: `${AWKWARD}\n`, NODE_NOTE: AWKWARD, XDG_CACHE_HOME: tempFolder() },
      secrets: { PIN: secret },
      alerts: { email: ['a@example.com', 'root'] },
    });
    await place.deploy('one');
    const crontab = place.read('a-prod');
    expect(crontab).toMatch(/\nMAILTO=a@example.com,root\n30 2 \* \* \* etl /);
    const run = (env) => start('/bin/sh', ['-c', cronCommand(crontab)], { env }).done;
    const [good, bad] = await Promise.all([run({}), run({ EXIT: '75' })]);
    expect(good).toMatchObject({ code: 0, stdout: '', stderr: '' });
    expect(bad.code).toBe(75);
    expect(recordOf(bad).env).toMatchObject({
      PIN: 'hunter2',
      LATE: `${AWKWARD}\n`,
      NODE_NOTE: AWKWARD,
    });
    expect(recordOf(bad).args[2]).toMatch(/T02:30:00.000Z$/);
  });

  test('gives the shell any word as it was', async () => {
    const words = fc.sample(fc.string({ unit: fc.constantFrom(...`\\%'"$ a\`*~`) }), { seed: 1, numRuns: 300 });
    const line = `* * * * * etl printf '\\%s|' ${words.map(cronWord).join(' ')}`;
    expect((await start('/bin/sh', ['-c', cronCommand(line)]).done).stdout).toBe(`${words.join('|')}|`);
  });
});
