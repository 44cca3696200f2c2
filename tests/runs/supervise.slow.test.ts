import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseArguments } from '../../dependencies/cli/arguments.ts';
import runCommand from '../../dependencies/cli/commands/run.ts';
import { BadDataError, TryLaterError, UsageError } from '../../dependencies/errors/errors.ts';
import { submit } from '../../dependencies/job_submitter.ts';
import { codeOfProject } from '../../dependencies/runs/origin.ts';
import { repeatCommand, repeatOptions, shellWord } from '../../dependencies/runs/repeat.ts';
import { tempFolder } from '../support/folders.ts';
import { dayOf, inlineJob } from '../support/inline_job.ts';
import { freePort } from '../support/servers.ts';

const fail = (error) => () => Promise.reject(error);
const forever = () => new Promise(() => {});
const shellWords = (line) =>
  execFileSync('sh', ['-c', `printf '%s\\0' ${line}`], { encoding: 'utf8' })
    .split('\0')
    .slice(0, -1);

describe('retries', () => {
  const overrides = ['run.retries=3', 'run.retry_delay=2ms', 'run.retry_max_delay=5ms'];

  test('exit 75 is tried again with the same window, after waits that double up to a limit', async () => {
    const days = [];
    const job = inlineJob((session) => {
      if (days.push(dayOf(session)) < 4) throw new TryLaterError('not yet');
    });
    expect(await job.run('2024-03-10', { overrides })).toMatchObject({ status: 'succeeded', attempts: 4 });
    expect(days).toEqual(Array(4).fill('2024-03-10'));
    expect(job.printed().match(/Retry.*/g)).toEqual([
      'Retry 1 of 3 in 2ms.',
      'Retry 2 of 3 in 4ms.',
      'Retry 3 of 3 in 5ms.',
    ]);
  });

  test.each([
    [new TryLaterError('x'), 75, 4],
    [new BadDataError('x'), 65, 1],
    [new UsageError('x'), 2, 1],
    [new Error('x'), 1, 1],
    [undefined, 1, 1],
  ])('%s exits %i after %i attempts', async (error, exit_code, attempts) => {
    const record = await inlineJob(fail(error)).run('2024-03-10', { overrides });
    expect(record).toMatchObject({ status: 'failed', exit_code, attempts });
  });

  test('run.timeout covers the waits between retries, and a job that hangs', async () => {
    for (const run of [fail(new TryLaterError('x')), forever]) {
      const slow = ['run.retries=5', 'run.retry_delay=1h', 'run.timeout=200ms'];
      const record = await inlineJob(run).run('2024-03-10', { overrides: slow });
      expect(record).toMatchObject({
        exit_code: 1,
        attempts: 1,
        error: { message: expect.stringContaining('run.timeout is 200ms') },
      });
    }
  });

  test("a caller's signal stops the run, which leaves a record", async () => {
    const controller = new AbortController();
    const job = inlineJob(() => controller.abort() ?? forever());
    await job.run('2024-03-10', { signal: controller.signal });
    expect(await job.records()).toMatchObject([{ status: 'stopped', exit_code: 143 }]);
  });
});

describe('window.lookback', () => {
  const overrides = ['window.lookback=2'];

  test('redoes the earlier windows first, each with its own record', async () => {
    const job = inlineJob(() => {});
    const record = await job.run('2024-03-10', { overrides });
    const days = (await job.records()).map(({ window }) => window.start.slice(0, 10));
    expect(days).toEqual(['2024-03-08', '2024-03-09', '2024-03-10']);
    expect(record.lookback.map(({ status }) => status)).toEqual(['succeeded', 'succeeded']);
  });

  test('passes over a window whose input never was, but not over one that has succeeded before', async () => {
    let absent = '2024-03-08';
    const job = inlineJob((session) => {
      if (dayOf(session) === absent) throw new TryLaterError('no input');
    });
    expect((await job.run('2024-03-10', { overrides })).exit_code).toBe(0);
    absent = '2024-03-09';
    expect(await job.run('2024-03-10', { overrides })).toMatchObject({ exit_code: 75, attempts: 0 });
  });
});

describe('the record', () => {
  const secret = { 'configs/config.yaml': 'note: none' };
  const KEY = 'storage.s3.secret_access_key';

  test("is stored as it is returned, with the scheduler's ids and without secrets", async () => {
    const job = inlineJob(
      (_, config) => Promise.reject(new Error(`refused ${config.storage.s3.secret_access_key}`)),
      secret,
    );
    const variables = { AIRFLOW_CTX_DAG_ID: 'nightly', SUBMIT_SCHEDULER_DAGSTER_RUN: 'r1' };
    const record = await job.run('2024-03-10', { overrides: [`${KEY}=hunter2222`], variables });
    expect(await job.records()).toEqual([JSON.parse(JSON.stringify(record))]);
    expect(record).toMatchObject({ version: 1, scheduler: { airflow_dag_id: 'nightly', dagster_run: 'r1' } });
    expect(JSON.stringify(record) + job.printed()).not.toContain('hunter2222');
    expect(job.printed()).toContain(`To repeat it: ${record.command}`);
  });

  test.each([
    { kind: 'conf-json', text: String.raw`{"storage": {"s3": {"secret_access_key": "it\u0027s-hunter2"}}}` },
    { kind: 'override', text: String.raw`${KEY}='it\'s-hunter2'` },
  ])('holds no secret that was escaped in $text', async (override) => {
    const record = await inlineJob(() => {}).run('2024-03-10', { overrides: [override] });
    expect(record.status).toBe('succeeded');
    expect(JSON.stringify(record)).not.toContain('hunter2');
  });

  test('that cannot be stored costs a warning', async () => {
    const job = inlineJob(() => {}, { blocked: 'a file' });
    const record = await job.run('2024-03-10', { overrides: ['run.state_dir=blocked/runs'] });
    expect(record.status).toBe('succeeded');
    expect(job.printed()).toContain('The run record was not stored');
  });

  test('is not stored for a dry run, nor outside its folder for a namespace that is a path', async () => {
    const job = inlineJob(() => {});
    await job.run('2024-03-10', { dryRun: true });
    expect((await job.run('2024-03-10', { namespace: 'a/../../b' })).exit_code).toBe(2);
    expect(readdirSync(job.root).sort()).toEqual(['configs', 'jobs']);
  });

  test('that is damaged hides no other, and one of a later version asks for an upgrade', async () => {
    const job = inlineJob(() => {});
    await job.run('2024-03-10');
    await job.run('2024-03-11');
    const folder = join(job.root, 'data/local/_runs/local/inline');
    const first = join(folder, readdirSync(folder).sort()[0]);
    writeFileSync(first, '{"version": 1, "sta');
    expect(await job.states('2024-03-10', '2024-03-12')).toEqual(['missing', 'done']);
    expect(job.printed()).toContain('is not a whole run record');
    writeFileSync(first, '{"version": 2}');
    await expect(job.records()).rejects.toThrow('Upgrade job-submitter');
  });

  test('names the commit that git names: on a branch, packed, detached and in a worktree', () => {
    const root = tempFolder({ 'repo/project/jobs/a.js': '' });
    const repo = join(root, 'repo');
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
    const git = (...args) => execFileSync('git', ['-C', repo, ...identity, ...args], { stdio: 'pipe' }).toString();
    const commitIn = (folder) => codeOfProject({ root: join(root, folder, 'project') }).git_commit;
    git('init');
    expect(commitIn('repo')).toBeNull();
    git('add', '.');
    git('commit', '-m', 'one');
    const commit = git('rev-parse', 'HEAD').trim();
    expect(commitIn('repo')).toBe(commit);
    git('worktree', 'add', '../tree');
    git('pack-refs', '--all');
    expect([commitIn('repo'), commitIn('tree')]).toEqual([commit, commit]);
    git('checkout', '--detach');
    expect(commitIn('repo')).toBe(commit);
  });

  test('repeats a run with its window and overrides, and asks for its secret again', async () => {
    const seen = [];
    const job = inlineJob(
      (session, config) => void seen.push([dayOf(session), config.note, config.storage.s3.secret_access_key]),
      secret,
    );
    const past = await job.run(undefined, {
      windowStart: undefined,
      triggerTime: '2024-03-11T04:00Z',
      overrides: ['note="a b"', `${KEY}=hunter2222`],
    });
    expect(() => repeatOptions(past, job.base)).toThrow(`Add it to this command again: ${KEY}`);
    await submit(repeatOptions(past, { ...job.base, overrides: [`${KEY}=hunter2222`] }));
    expect(seen).toEqual(Array(2).fill(['2024-03-10', 'a b', 'hunter2222']));
  });
});

describe('the command that repeats a run', () => {
  const run = (options, project = {}, root = '/data') => ({
    project: { root: '/opt/my app', baseDir: '/srv/night', ...project },
    job: { name: 'a/b' },
    options,
    loaded: {
      env: 'prod',
      mask: (text) => text,
      window: { start: new Date('2020-11-01T09:00Z') },
      settings: { window: { timezone: 'America/Los_Angeles' }, storage: { root }, datasets: {} },
    },
  });

  test('gives a shell any text as one word', () => {
    const texts = fc.sample(fc.string({ unit: fc.constantFrom(...'\'"$`\\ \n*~!#=;&|é-a') }), {
      seed: 1,
      numRuns: 300,
    });
    expect(shellWords(texts.map(shellWord).join(' '))).toEqual(texts);
  });

  test('reads back as the same window and overrides', () => {
    const overrides = [
      { kind: 'job-args', text: "a=it's" },
      { kind: 'override', text: 'b=$HOME x' },
      { kind: 'conf-json', text: '{"c": 1}' },
      { kind: 'override', text: '~d' },
    ];
    const parsed = parseArguments(shellWords(repeatCommand(run({ overrides }))).slice(1), runCommand);
    expect(parsed.overrides).toEqual(overrides);
    expect(parsed.options).toMatchObject({ job: 'a/b', env: 'prod', 'window-start': '2020-11-01T01:00:00-08:00' });
  });

  test.each([
    ['/data', "node '/opt/my app/submit.mjs' --job a/b --env prod"],
    ['s3://lake', "node '/opt/my app/submit.mjs' --job a/b --env prod"],
    ['/srv/night/data', "cd /srv/night && node '/opt/my app/submit.mjs' --job a/b --env prod"],
  ])("starts a bundle's own submitter, where its data is %s", (root, start) => {
    const command = repeatCommand(run({ project: '/opt/my app' }, { bundleHash: 'abc' }, root));
    expect(command).toBe(`${start} --window-start 2020-11-01T01:00:00-08:00`);
  });
});

describe('lineage', () => {
  async function collector(answer) {
    const server = createServer(answer);
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void server.close().closeAllConnections());
    return `http://127.0.0.1:${server.address().port}`;
  }

  test('a run sends its start and its end to a file and to a collector', async () => {
    const posted = [];
    const url = await collector(async (request, response) => {
      const body = JSON.parse(Buffer.concat(await request.toArray()));
      posted.push([request.url, request.headers.authorization, body]);
      response.end();
    });
    const job = inlineJob((session) => dayOf(session) === '2024-03-10');
    const variables = { OPENLINEAGE_URL: url, OPENLINEAGE_API_KEY: 'the-key' };
    const options = { overrides: ['run.lineage.file=events.jsonl'], variables };
    await job.run('2024-03-10', options);
    await job.run('2024-03-11', options);
    const events = readFileSync(join(job.root, 'events.jsonl'), 'utf8').trimEnd().split('\n').map(JSON.parse);
    expect(events.map(({ eventType }) => eventType)).toEqual(['START', 'COMPLETE', 'START', 'FAIL']);
    const ids = events.map(({ run }) => run.runId);
    expect(ids.map((id) => ids.indexOf(id))).toEqual([0, 0, 2, 2]);
    expect(posted).toEqual(events.map((event) => ['/api/v1/lineage', 'Bearer the-key', event]));
  });

  test.each([
    ['is not there', async () => `http://127.0.0.1:${await freePort()}`],
    ['answers 500', () => collector((_, response) => response.writeHead(500).end())],
    ['never answers', () => collector(() => {})],
    ['has no valid address', () => 'not a url'],
  ])('a collector that %s costs a warning', async (_, address) => {
    const job = inlineJob(() => {});
    const record = await job.run('2024-03-10', { variables: { OPENLINEAGE_URL: await address() } });
    expect(record.status).toBe('succeeded');
    expect(job.printed()).toContain('The lineage event did not reach');
  });
});
