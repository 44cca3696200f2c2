import { cpSync, existsSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { buildBundle } from '../../dependencies/bundle/build_bundle.ts';
import { extensionFile } from '../../dependencies/bundle/extensions.ts';
import { findProject } from '../../dependencies/project/project.ts';
import { recordOf, runSubmit, start } from '../support/cli.ts';
import { checkout, tempFolder, writeFiles } from '../support/folders.ts';

const NOOP = 'export const run = () => {};';
const PROJECT = {
  'package.json': '{"type": "module", "job-submitter": {"files": ["resources"]}}',
  'node_modules/shout/package.json': '{}',
  'node_modules/shout/index.js': 'exports.shout = (text) => text.toUpperCase() + require("node:path").sep;',
  'lib/rates.ts': `import { readFileSync } from 'node:fs';
    export const rate = (): string => readFileSync(new URL('../resources/rate.txt', import.meta.url), 'utf8');`,
  'jobs/a/greet.ts': `import { shout } from 'shout';
    import { rate } from '../../lib/rates.ts';
    export const run = (_: unknown, config: { word: string; mark: string }) => console.log(shout(config.word), config.mark, rate());`,
  'jobs/other.ts': NOOP,
  'resources/rate.txt': '1.5',
  'configs/config.yaml': 'word: base\nmark: none',
  'configs/jobs/other/config.yaml': 'word: other',
  'data/local/rows.csv': 'a',
  '.env': 'TOKEN=abc',
};

const build = (files, options = {}) => buildBundle(findProject(tempFolder(files)), { platform: null, ...options });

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

  const listing = (...files) => ({ 'package.json': JSON.stringify({ type: 'module', 'job-submitter': { files } }) });
  const withSchema = (field) => ({ 'jobs/j.js': `export const configSchema = { token: ${field} };\n${NOOP}` });

  it.each([
    ['a broken config', { 'configs/env/prod.yaml': 'log:\n  level: loud' }, 'configs/env/prod.yaml:2'],
    ['a password in a URL', { 'configs/config.yaml': 'a: 1\nurl: mysql://u:hunter2@h/d' }, 'config.yaml:2: url'],
    [
      "a sensitive key's value",
      { ...withSchema("{ default: '', sensitive: true }"), 'configs/env/prod.yaml': 'token: hunter2' },
      'prod.yaml:1: token',
    ],
    ["a sensitive key's default", withSchema("{ default: 'hunter2', sensitive: true }"), 'the default of token'],
    [
      'a secret file',
      { ...listing('key.txt'), 'key.txt': 'hunter2\n', 'configs/config.yaml': 'key: ${secret_file:key.txt}' },
      'key.txt, which package.json lists',
    ],
    ['a .env file', { ...listing('.env'), '.env': 'A=1' }, '.env is a .env file'],
    ['a data folder', { ...listing('data'), 'data/prod/a.csv': '' }, 'lies in the data folder'],
    ['a file outside the project', listing('../x'), 'not a file or folder inside the project'],
    ['a missing file', listing('nowhere'), 'no such file or folder'],
    [
      'a computed import',
      { 'jobs/j.js': 'export const run = (name) => import(name);' },
      /jobs\/j\.js:1: .*only at run time/,
    ],
    [
      'native code',
      { 'jobs/j.js': `import 'fast';${NOOP}`, 'node_modules/fast/index.js': '', 'node_modules/fast/binding.gyp': '' },
      'node_modules/fast holds native code',
    ],
  ])('is refused for %s', async (_, files, message) => {
    const error = await build({ ...listing(), 'jobs/j.js': NOOP, ...files }).catch((thrown) => thrown);
    expect(error.exitCode).toBe(2);
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain('hunter2');
  });

  it('is refused for an unknown platform', async () => {
    await expect(build({ 'jobs/j.mjs': NOOP }, { platform: 'linux-x46' })).rejects.toThrow("Did you mean 'linux-x64'?");
  });
});

describe("a bundle's extension", () => {
  const builtFor = (platform) =>
    Buffer.concat([Buffer.from('code'), Buffer.from(`v1.5.5\0${platform}`.padEnd(512, '\0'), 'latin1')]);

  it("comes from engine.extension_dir if it is the platform's, else from the repository, once", async () => {
    const asked = [];
    const server = createServer((request, response) => {
      asked.push(request.url);
      if (request.url.includes('httpfs')) response.end(gzipSync(builtFor('linux_arm64')));
      else response.writeHead(404).end();
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close());
    vi.stubEnv('HOME', tempFolder());
    const extension_dir = tempFolder({ 'httpfs.duckdb_extension': builtFor('osx_arm64') });
    const engines = [
      { extension_dir, conf: { custom_extension_repository: `http://127.0.0.1:${server.address().port}` } },
    ];

    expect(await extensionFile('httpfs', 'darwin-arm64', engines)).toEqual(builtFor('osx_arm64'));
    for (const _ of [1, 2])
      expect(await extensionFile('httpfs', 'linux-arm64', engines)).toEqual(builtFor('linux_arm64'));
    expect(asked).toEqual(['/v1.5.5/linux_arm64/httpfs.duckdb_extension.gz']);
    await expect(extensionFile('delta', 'linux-arm64', engines)).rejects.toThrow('the server answered 404');
  });
});
