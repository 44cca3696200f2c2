import { cpSync, existsSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { recordOf, runSubmit, start } from '../support/cli.ts';
import { checkout, tempFolder, writeFiles } from '../support/folders.ts';

import { PROJECT } from './project.ts';

beforeEach(() => vi.stubEnv('XDG_CACHE_HOME', tempFolder()));
afterEach(() => vi.unstubAllEnvs());

describe('a bundle', () => {
  it('runs every example job with the project gone, and names the line of an error', async () => {
    const project = tempFolder({
      'jobs/broken.ts': 'type Gap = never;\n\nexport function run(): Gap {\n  throw new Error("no");\n}',
      'jobs/greet.ts': PROJECT['jobs/a/greet.ts'].replace('../../', '../'),
      'configs/jobs/greet/config.yaml': PROJECT['configs/config.yaml'],
      ...Object.fromEntries(Object.entries(PROJECT).filter(([path]) => !/^(jobs|configs)/.test(path))),
    });
    for (const folder of ['jobs', 'ddl', 'configs'])
      cpSync(join(checkout, folder), join(project, folder), { recursive: true });
    const work = tempFolder({ 'extra.yaml': 'word: file' });
    const built = await runSubmit(['bundle', '-o', join(work, 'packages.zip')], { cwd: project });
    expect(built, built.stderr).toMatchObject({ code: 0 });
    rmSync(project, { recursive: true });

    // These start at once, on an empty cache.
    const fromZip = (...args) => runSubmit(['--bundle', 'packages.zip', ...args], { cwd: work });
    const [broken, greeted, sampled] = await Promise.all([
      fromZip('--job', 'broken'),
      fromZip('--job', 'greet', '--conf-file', 'extra.yaml', 'mark=argument'),
      fromZip('--job', 'sample_data', '--env', 'prod', '--window-start', '2024-03-10'),
    ]);
    expect(broken).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/no\n {4}at run \(jobs\/broken.ts:4:9\)\n\d/),
    });
    expect(greeted).toMatchObject({ code: 0, stdout: 'FILE/ argument 1.5\n' });
    expect(sampled, sampled.stderr).toMatchObject({ code: 0 });

    const cache = join(process.env.XDG_CACHE_HOME, 'job-submitter/bundles');
    const [unpacked, ...more] = readdirSync(cache);
    expect(more).toEqual([]);
    const { hash } = JSON.parse(readFileSync(join(cache, unpacked, 'manifest.json'), 'utf8'));
    const examples = readdirSync(join(checkout, 'jobs')).flatMap(
      (name) => /^(?!sample_data)(.*)\.ts$/.exec(name)?.[1] ?? [],
    );
    expect(examples).toContain('pipeline');
    for (const job of examples) {
      const args = [join(cache, unpacked, 'submit.mjs'), '--job', job, '--env', 'prod', '--window-start', '2024-03-10'];
      const result = await start(process.execPath, [...args, '--json'], { cwd: work, env: { PATH: '' } }).done;
      expect(recordOf(result), result.stderr).toMatchObject({ status: 'succeeded', code: { bundle_hash: hash } });
      expect(recordOf(result).outputs[0].rows).toBeGreaterThan(0);
    }
    expect(existsSync(join(work, 'data/prod/user_pageviews/as_of=2024-03-11'))).toBe(true);
  });

  it('has the same bytes from another folder, time and zone, and only the jobs asked for', async () => {
    const zips = await Promise.all(
      ['Asia/Kolkata', 'America/New_York'].map(async (TZ, at) => {
        const root = join(tempFolder(), ...Array(at + 1).fill('deeper'));
        writeFiles(root, at === 0 ? PROJECT : Object.fromEntries(Object.entries(PROJECT).reverse()));
        for (const path of Object.keys(PROJECT)) utimesSync(join(root, path), at * 1e9, at * 1e9);
        await runSubmit(['bundle', '--job', 'a.greet', '--no-engine'], { cwd: root, env: { TZ } });
        return join(root, 'packages.zip');
      }),
    );
    const [first, second] = zips.map((zip) => readFileSync(zip));
    expect(first.equals(second)).toBe(true);
    expect(Object.keys(unzipSync(first)).filter((path) => !path.startsWith('runtime/'))).toEqual([
      'manifest.json',
      'configs/config.yaml',
      'jobs/a/greet.mjs',
      'jobs/a/greet.mjs.map',
      'lib/rates.mjs',
      'lib/rates.mjs.map',
      'resources/rate.txt',
      'submit.mjs',
    ]);
    const onDuckDb = await runSubmit(['--bundle', zips[0], '--job', 'a.greet'], { cwd: tempFolder() });
    expect(onDuckDb).toMatchObject({ code: 2, stderr: expect.stringContaining('built with --no-engine') });
  });
});
