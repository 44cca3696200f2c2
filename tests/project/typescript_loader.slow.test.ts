import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runSubmit } from '../support/cli.ts';
import { tempFolder } from '../support/folders.ts';

const job = (head, value) => `${head}\nexport function run(): void {\n  console.log(${value});\n}`;
const shared = { 'lib/word.ts': 'export enum Word { Yes = "yes" }' };
const importOnly = {
  'node_modules/dep/package.json': '{"type": "module", "exports": {"import": "./index.js"}}',
  'node_modules/dep/index.js': 'export const word = "yes";',
};
const paths = { 'tsconfig.json': '{"compilerOptions": {"paths": {"@/*": ["./lib/*"]}}}' };
const isStrict = '(() => { try { Object.freeze({ a: 0 }).a = 1; } catch { return "yes"; } })()';

describe('a job in TypeScript', () => {
  it.each([
    ['is strict, with no tsconfig', 'commonjs', {}, job('', isStrict)],
    ['imports by a .js name', 'module', shared, job("import { Word } from '../lib/word.js';", 'Word.Yes')],
    ['awaits at its top level', 'module', {}, job("const word = await Promise.resolve('yes');", 'word')],
    ['imports a package that cannot be required', 'module', importOnly, job("import { word } from 'dep';", 'word')],
    ['imports by a path alias', 'commonjs', { ...shared, ...paths }, job("import { Word } from '@/word';", 'Word.Yes')],
    [
      'imports a module as it runs',
      'module',
      shared,
      "export async function run() { console.log((await import('../lib/word.ts')).Word.Yes); }",
    ],
  ])('%s', async (_, type, files, source) => {
    const root = tempFolder({ ...files, 'package.json': JSON.stringify({ type }), 'jobs/j.ts': source });
    const result = await runSubmit(['--job', 'j', '--project', root, 'log.level=warn']);
    expect(result).toMatchObject({ code: 0, stdout: 'yes\n', stderr: '' });
  });
});

describe('compiled code from an earlier run', () => {
  function given(files) {
    const root = tempFolder({ 'tsconfig.json': '{}', 'package.json': '{"type": "module"}', ...files });
    const cache = tempFolder();
    const run = (env = {}) =>
      runSubmit(['--job', 'j', '--project', root, 'log.level=warn'], { env: { XDG_CACHE_HOME: cache, ...env } });
    return { root, run, entries: join(cache, 'job-submitter/code') };
  }

  it('spares tsx, until a module or tsconfig.json changes', async () => {
    const tells = `import { createRequire } from 'node:module';
      import { Word } from '../lib/word.js';
      class Box { field?: string }
      const hasTsx = Object.keys(createRequire(process.cwd()).cache).some((file) => file.includes('/tsx/dist/'));`;
    const { root, run } = given({ ...shared, 'jobs/j.ts': job(tells, `Word.Yes, hasTsx, 'field' in new Box()`) });
    expect((await run()).stdout).toBe('yes true true\n');
    expect((await run()).stdout).toBe('yes false true\n');

    writeFileSync(join(root, 'lib/word.ts'), shared['lib/word.ts'].replace('yes', 'aye'));
    expect((await run()).stdout).toBe('aye true true\n');
    writeFileSync(join(root, 'tsconfig.json'), '{"compilerOptions": {"useDefineForClassFields": false}}');
    expect((await run()).stdout).toBe('aye true false\n');
  });

  it("names the job's own line, and is ignored when damaged", async () => {
    const failing = `type Any = { a: 1 };\n\nexport function run(): void {\n  (Object.freeze({}) as Any).a = 1;\n}`;
    const { run, entries } = given({ 'jobs/j.ts': failing });
    await runSubmit(['--version'], { env: { XDG_CACHE_HOME: join(entries, '../..') } });
    for (const damages of [false, true, false]) {
      expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining('(jobs/j.ts:4:') });
      const files = readdirSync(entries).map((name) => join(entries, name));
      expect(files).toHaveLength(2);
      for (const file of damages ? files : []) {
        const bytes = readFileSync(file);
        writeFileSync(file, bytes.fill(0, bytes.length >> 1));
      }
    }
  });
});
