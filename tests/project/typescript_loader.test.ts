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
const isStrict = '(() => { try { Object.freeze({} as any).a = 1; } catch { return "yes"; } })()';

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
