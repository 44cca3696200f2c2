import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { submit } from '../dependencies/index.ts';
import { recordOf, runSubmit } from './support/cli.ts';
import { tempFolder } from './support/folders.ts';

const GREET = `import { defineConfig } from 'job-submitter';
export const configSchema = defineConfig({ name: { format: 'string', default: 'world' } });
export async function run(session, config: { name: string }, logger) {
  const { job, env, window } = session.context;
  logger.info('hello ' + config.name, { job, env, start: window.start.toISOString(), frozen: Object.isFrozen(config.log) });
}`;

const project = (files = {}) =>
  tempFolder({ 'jobs/daily/greet.ts': GREET, 'configs/env/prod.yaml': 'name: prod', ...files });

async function run(root, options) {
  let logs = '';
  const record = await submit({ project: root, logs: { write: (text) => (logs += text) }, ...options });
  return { record, logs };
}

describe('submit()', () => {
  const plain = { 'jobs/noop.js': 'export const run = () => {};', 'jobs/shared.js': 'export const x = 1;' };

  it.each([
    [{ job: 'nop' }, "Unknown job 'nop'. Did you mean 'noop'? Known jobs: daily/greet, noop, shared."],
    [{ job: '../configs/x' }, "Unknown job '../configs/x'"],
    [{ job: 'noop', env: 'prd' }, /Unknown environment 'prd'\. Did you mean 'prod'\?/],
    [{ job: 'shared' }, "jobs/shared.js does not export a function named 'run'"],
  ])('refuses %j with exit 2', async (options, message) => {
    const { record, logs } = await run(project(plain), options);
    expect(record).toMatchObject({ status: 'failed', exit_code: 2, run_id: null });
    expect(logs).toMatch(message);
  });

  it('refuses two files for one job', async () => {
    const { logs } = await run(project({ ...plain, 'jobs/noop.ts': '' }), { job: 'noop' });
    expect(logs).toContain('Both jobs/noop.js and jobs/noop.ts');
  });

  it('fails a job that returns false, and leaves the exit code alone', async () => {
    const { record } = await run(project({ 'jobs/no.js': 'export const run = () => false;' }), { job: 'no' });
    expect(record).toMatchObject({ status: 'failed', exit_code: 1 });
    expect(process.exitCode).toBeUndefined();
  });

  it('closes the session of a job that throws', async () => {
    const job = 'export function run(session) { globalThis.leaked = session; throw new Error("no"); }';
    await run(project({ 'jobs/leak.js': job }), { job: 'leak' });
    await expect(async () => globalThis.leaked.range(1).collect()).rejects.toThrow();
  });
});

describe('the submit command', () => {
  const inProject = (files, args, folder = '') => {
    const root = project(files);
    return runSubmit(args, { cwd: join(root, folder) }).then((result) => ({ ...result, root }));
  };

  it('runs a job from any folder of its project, with logs on standard error', async () => {
    const args = ['--job', 'daily.greet', '--env', 'prod', '--window-start', '2024-03-10', '--json'];
    const result = await inProject({}, args, 'jobs/daily');
    expect(result.stderr).toContain('hello prod job=daily/greet env=prod start=2024-03-10T00:00:00.000Z frozen=true');
    expect(result.stderr).toMatch(/Succeeded in .*; wrote nothing/);
    expect(JSON.parse(result.stdout)).toMatchObject({ status: 'succeeded', job: 'daily/greet', env: 'prod' });
    expect(existsSync(join(result.root, 'data/prod/_runs'))).toBe(true);
  });

  it.each(['module', 'commonjs'])("names the line of a job's error in a %s project", async (type) => {
    const job = `type A = number;\n\nexport function run(): A {\n  process.stdout.write('open');\n  throw new RangeError('too far');\n}`;
    const files = { 'jobs/bad.ts': job, 'package.json': JSON.stringify({ type }) };
    const result = await inProject(files, ['--job', 'bad', '--json']);
    expect(result.code).toBe(1);
    expect(result.stderr).toMatch(/RangeError: too far\n {4}at run \(jobs\/bad\.ts:5:9\)\n\d/);
    expect(recordOf(result).error.name).toBe('RangeError');
  });

  it('fails a job that never finishes loading', async () => {
    const job = 'await new Promise(() => {});\nexport const run = () => {};';
    const result = await inProject({ 'jobs/stuck.mjs': job }, ['--job', 'stuck']);
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('can never settle') });
  });

  it('prints a record, and no stack, for arguments that it cannot read', async () => {
    const result = await inProject({}, ['--job', 'x', '--json', '--evn', 'prod']);
    expect(result.stderr).toBe('error: Unknown option --evn. Did you mean --env?\n');
    expect(recordOf(result)).toMatchObject({ status: 'failed', exit_code: 2, job: 'x' });
  });

  it('lists the jobs and environments', async () => {
    const { stdout } = await inProject({ 'jobs/_shared.ts': '', 'jobs/a.test.ts': '' }, ['list']);
    expect(stdout).toMatch(/^Jobs:\n {2}daily\/greet\n\nEnvironments:\n( {2}local\n)? {2}prod\n$/);
  });
});
