import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { RUNTIME_FOLDER } from '../project/bundle_manifest.ts';
import { PACKAGE_NAME, PACKAGE_ROOT, VERSION } from '../project/this_package.ts';
import type { Entries } from './archive.ts';
import { FOR_NODE } from './esbuild_options.ts';
import { filesBelow } from './files_below.ts';

/** What dist/ imports while it runs a job. The AWS packages are optional, and travel where they are installed. */
const LIBRARIES = ['apache-arrow', '@aws-sdk/client-s3', '@aws-sdk/lib-storage'];

const LAUNCHER = `import { main } from './${RUNTIME_FOLDER}/dist/cli.js';

main(process.argv.slice(2));
`;

const json = (value: object): Uint8Array => Buffer.from(`${JSON.stringify(value, null, 2)}\n`);

export function isInstalled(name: string): boolean {
  try {
    return Boolean(createRequire(join(PACKAGE_ROOT, 'package.json')).resolve(name));
  } catch {
    return false;
  }
}

/** A library as one file. Minifying drops the paths of its sources, which differ between installs. */
async function library(name: string): Promise<[string, Uint8Array][]> {
  const { outputFiles } = await build({
    ...FOR_NODE,
    stdin: { contents: `export * from '${name}';`, resolveDir: PACKAGE_ROOT },
    external: LIBRARIES.filter((other) => other !== name),
    mainFields: ['module', 'main'],
    minify: true,
    keepNames: true,
  });
  const folder = `${RUNTIME_FOLDER}/node_modules/${name}`;
  return [
    [`${folder}/package.json`, json({ name, type: 'module', exports: './index.js' })],
    ...outputFiles.map(({ contents }): [string, Uint8Array] => [`${folder}/index.js`, contents]),
  ];
}

/** The submitter that is running now, with the libraries that it needs, and submit.mjs to start it. */
export async function runtimeEntries(): Promise<Entries> {
  const dist = join(PACKAGE_ROOT, 'dist');
  const exports = { './package.json': './package.json' };
  return new Map([
    ['submit.mjs', Buffer.from(LAUNCHER)],
    [`${RUNTIME_FOLDER}/package.json`, json({ name: PACKAGE_NAME, version: VERSION, type: 'module', exports })],
    ...filesBelow(dist)
      .filter((path) => !path.startsWith('types'))
      .map((path): [string, Uint8Array] => [`${RUNTIME_FOLDER}/dist/${path}`, readFileSync(join(dist, path))]),
    ...(await Promise.all(LIBRARIES.filter(isInstalled).map(library))).flat(),
  ]);
}
