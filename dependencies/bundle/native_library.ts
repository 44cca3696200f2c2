import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parseTar } from 'nanotar';
import { messageOf, UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { RUNTIME_FOLDER } from '../project/bundle_manifest.ts';
import { cacheFolder } from '../project/cache_folder.ts';
import { PACKAGE_ROOT } from '../project/this_package.ts';
import type { Entries } from './archive.ts';

const BINDINGS = '@duckdb/node-bindings';
const CARRIED = /(\.(node|so|dylib|dll)|^LICENSE)$/;

const bindingsManifest = (): string =>
  createRequire(join(PACKAGE_ROOT, 'package.json')).resolve(`${BINDINGS}/package.json`);

export function thisPlatform(): string {
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  const musl = process.platform === 'linux' && header.glibcVersionRuntime === undefined;
  return `${process.platform}-${process.arch}${musl ? '-musl' : ''}`;
}

function installedFiles(name: string): [string, Uint8Array][] | undefined {
  const folders = createRequire(bindingsManifest()).resolve.paths(name) ?? [];
  const folder = folders.map((modules) => join(modules, name)).find((place) => existsSync(place));
  return folder ? readdirSync(folder).map((file) => [file, readFileSync(join(folder, file))]) : undefined;
}

/** npm installs only this machine's library, so another's comes from the user's registry, once. */
function fetchedFiles(name: string, version: string): [string, Uint8Array][] {
  const tarball = join(cacheFolder('platforms'), `${name.slice(1).replace('/', '-')}-${version}.tgz`);
  if (!existsSync(tarball)) {
    const scratch = mkdtempSync(`${tarball}.fetching-`);
    try {
      execFileSync('npm', ['pack', `${name}@${version}`, '--pack-destination', scratch], { stdio: 'pipe' });
      renameSync(join(scratch, tarball.slice(dirname(tarball).length + 1)), tarball);
    } catch (error) {
      throw new UsageError(`Cannot fetch ${name}@${version} with npm: ${messageOf(error)}`);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  return parseTar(gunzipSync(readFileSync(tarball))).map((file) => [
    file.name.replace('package/', ''),
    file.data ?? new Uint8Array(),
  ]);
}

/** Stands in for the bindings' own loader. Its error has our brand and exit code, and so prints as a usage error. */
function loader(platform: string | null): string {
  const fault =
    platform === null
      ? 'This bundle was built with --no-engine, so it runs only on Spark. Pass --remote sc://HOST:PORT, or build it with the engine.'
      : `This bundle's engine was built for ${platform}, and does not load here. Build the bundle with --platform for this machine.`;
  return `try {
  module.exports = require('./duckdb.node');
} catch (cause) {
  const detail = ${platform === null ? "''" : '` (${process.platform}-${process.arch}: ${cause.message})`'};
  throw Object.assign(new Error(${JSON.stringify(fault)} + detail), { exitCode: 2, [Symbol.for('job-submitter.error')]: true });
}
`;
}

/** The embedded engine for a platform such as `linux-x64`, or for none. */
export function nativeEntries(platform: string | null): Entries {
  const folder = `${RUNTIME_FOLDER}/node_modules/${BINDINGS}`;
  const entries: Entries = new Map([
    [`${folder}/package.json`, Buffer.from(`${JSON.stringify({ name: BINDINGS, main: 'index.js' })}\n`)],
    [`${folder}/index.js`, Buffer.from(loader(platform))],
  ]);
  if (platform === null) return entries;

  const builds: Record<string, string> = JSON.parse(readFileSync(bindingsManifest(), 'utf8')).optionalDependencies;
  const name = `${BINDINGS}-${platform}`;
  const version = builds[name];
  if (version === undefined) {
    const known = Object.keys(builds).map((build) => build.slice(BINDINGS.length + 1));
    throw new UsageError(unknownName('platform', platform, known.sort()));
  }
  for (const [file, content] of installedFiles(name) ?? fetchedFiles(name, version)) {
    if (CARRIED.test(file) && !file.includes('/')) entries.set(`${folder}/${file}`, content);
  }
  return entries;
}
