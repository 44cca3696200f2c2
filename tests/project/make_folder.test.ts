import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { makeFolder } from '../../dependencies/project/make_folder.ts';
import { runSubmit } from '../support/cli.ts';
import { tempFolder } from '../support/folders.ts';

it('makes a folder with those above it, again too, and fails where a file is in the way', () => {
  const root = tempFolder({ file: '' });
  for (const _ of [1, 2]) makeFolder(join(root, 'a/b/c'));
  expect(statSync(join(root, 'a/b/c')).isDirectory()).toBe(true);
  expect(() => makeFolder(join(root, 'file'))).toThrow('EEXIST');
  expect(() => makeFolder(join(root, 'file/below'))).toThrow('ENOTDIR');
});

it('a run ends well where no folder can be made for its cache or its record', async () => {
  const cwd = tempFolder({ 'jobs/j.mjs': 'export const run = () => {};' });
  const env = { XDG_CACHE_HOME: '/proc/no/cache', TMPDIR: tempFolder() };
  const result = await runSubmit(['--job', 'j', 'run.state_dir=/proc/no/runs'], { cwd, env });
  expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('The run record was not stored') });
});
