import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { buildBundle } from '../../dependencies/bundle/build_bundle.ts';
import { extensionFile } from '../../dependencies/bundle/extensions.ts';
import { findProject } from '../../dependencies/project/project.ts';
import { tempFolder } from '../support/folders.ts';

import { NOOP } from './project.ts';

const build = (files, options = {}) => buildBundle(findProject(tempFolder(files)), { platform: null, ...options });

beforeEach(() => vi.stubEnv('XDG_CACHE_HOME', tempFolder()));
afterEach(() => vi.unstubAllEnvs());

describe('a bundle', () => {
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
    [
      'a list that is no list',
      { 'package.json': '{"job-submitter": {"files": 1}}', 'jobs/j.js': '', 'jobs/k.mjs': NOOP },
      'must be a list',
    ],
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
