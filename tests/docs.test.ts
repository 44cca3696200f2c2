import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkout, tempFolder, writeFiles } from './support/folders.ts';

const pages = ['README.md', ...readdirSync(join(checkout, 'docs')).map((name) => `docs/${name}`)].map((path) => ({
  path,
  text: readFileSync(join(checkout, path), 'utf8'),
}));

const withoutCode = (text) => text.replace(/^```.*?^```/gms, '');
const anchorsOf = (text) =>
  [...withoutCode(text).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe('the manual', () => {
  it('has examples that compile', () => {
    const root = tempFolder();
    for (const folder of ['ddl', 'jobs']) cpSync(join(checkout, folder), join(root, folder), { recursive: true });
    symlinkSync(join(checkout, 'node_modules'), join(root, 'node_modules'));
    // A block that starts with a comment naming its file stands there, so that other blocks can import it.
    const examples = pages.flatMap(({ path, text }) =>
      [...text.matchAll(/^```ts\n(.*?)^```/gms)].map(({ 1: code, index }) => {
        const named = /^\/\/ (\w+\/[\w./]+\.ts)\n/.exec(code)?.[1];
        const place = `examples/${path.replace(/\W/g, '_')}_line_${text.slice(0, index).split('\n').length}.ts`;
        return [named && !existsSync(join(root, named)) ? named : place, code];
      }),
    );
    const source = (file) => [join(checkout, 'dependencies', file)];
    const paths = {
      'job-submitter': source('index.ts'),
      'job-submitter/testing': source('testing/index.ts'),
      'job-submitter/vitest': source('testing/vitest.ts'),
      'job-submitter/cucumber': source('testing/cucumber.ts'),
    };
    writeFiles(root, {
      ...Object.fromEntries(examples),
      'package.json': '{"type": "module"}',
      'tsconfig.json': JSON.stringify({
        extends: join(checkout, 'tsconfig.json'),
        compilerOptions: { paths },
        include: examples.map(([file]) => file),
      }),
    });
    expect(examples.length).toBeGreaterThan(0);
    const tsc = join(checkout, 'node_modules/typescript/bin/tsc');
    try {
      execFileSync(process.execPath, [tsc, '-p', root], { encoding: 'utf8' });
    } catch (error) {
      expect.fail(error.stdout || error.message);
    }
  });

  it('has links that lead somewhere', () => {
    const broken = pages.flatMap(({ path, text }) =>
      [...withoutCode(text).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
        const target = join(checkout, file ? join(dirname(path), file) : path);
        const isThere = existsSync(target) && (!anchor || anchorsOf(readFileSync(target, 'utf8')).includes(anchor));
        return isThere ? [] : [`${path}: ${link}`];
      }),
    );
    expect(broken).toEqual([]);
  });

  it('lists each page in the README', () => {
    const [readme, ...others] = pages;
    expect(others.map(({ path }) => path).filter((path) => !readme.text.includes(`(${path})`))).toEqual([]);
  });
});
