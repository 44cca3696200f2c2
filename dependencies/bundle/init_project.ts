import { lstatSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf, UsageError } from '../errors/errors.ts';
import { makeFolder } from '../project/make_folder.ts';
import { PACKAGE_NAME, PACKAGE_ROOT, VERSION } from '../project/this_package.ts';
import type { Entries } from './archive.ts';
import { filesBelow } from './files_below.ts';
import { ownTarball } from './own_tarball.ts';

const TEMPLATE = join(PACKAGE_ROOT, 'templates/project');
const TARBALL = `vendor/${PACKAGE_NAME}-${VERSION}.tgz`;
const TOOLS = ['@types/node', 'typescript', 'vitest'];

function packageJson(folder: string): Uint8Array {
  const own = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'));
  const name = basename(folder)
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .replace(/^-|-$/g, '');
  const manifest = {
    name: name === '' || name === PACKAGE_NAME ? 'jobs' : name,
    private: true,
    type: 'module',
    engines: own.engines,
    scripts: { test: 'vitest run' },
    [PACKAGE_NAME]: { files: ['resources'] },
    dependencies: { [PACKAGE_NAME]: `file:${TARBALL}` },
    devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, own.devDependencies[tool]])),
  };
  return Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`);
}

/** npm leaves some hidden files out of a package, so the template spells their dot. */
const projectFiles = (folder: string): Entries =>
  new Map([
    ...filesBelow(TEMPLATE).map((path) => [path.replace(/^dot-/, '.'), readFileSync(join(TEMPLATE, path))] as const),
    ['package.json', packageJson(folder)],
    [TARBALL, ownTarball()],
  ]);

/** What lies at `path` already, or is a file where one of its folders must be. */
function obstacle(folder: string, path: string): string | undefined {
  const parts = path.split('/');
  const ways = parts.map((_, at) => parts.slice(0, at + 1).join('/'));
  return ways.find((way) => {
    const place = join(folder, way);
    if (!lstatSync(place, { throwIfNoEntry: false })) return false;
    return way === path || !statSync(place, { throwIfNoEntry: false })?.isDirectory();
  });
}

/** Writes a small project that depends on this very copy of the package, and gives its files' paths. */
export function initProject(given: string): string[] {
  const folder = resolve(given);
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new UsageError(`${given} is a file. Name a new or empty folder.`);
  }
  const files = projectFiles(folder);
  const taken = [...new Set([...files.keys()].flatMap((path) => obstacle(folder, path) ?? []))];
  if (taken.length > 0) {
    throw new UsageError(
      `Nothing was written, since ${given} has these already: ${taken.join(', ')}. Name another folder.`,
    );
  }
  try {
    for (const [path, content] of files) {
      makeFolder(dirname(join(folder, path)));
      writeFileSync(join(folder, path), content, { flag: 'wx', mode: path.startsWith('.githooks/') ? 0o777 : 0o666 });
    }
  } catch (error) {
    throw new UsageError(`Cannot write the project to ${given}: ${messageOf(error)}`);
  }
  return [...files.keys()].sort();
}
