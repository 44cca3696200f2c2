import {
  closeSync,
  existsSync,
  fstatSync,
  mkdtempSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeOf, isSubmitError, messageOf, UsageError } from '../errors/errors.ts';
import { RUNTIME_FOLDER, readManifest } from '../project/bundle_manifest.ts';
import { cacheFolder } from '../project/cache_folder.ts';
import { cacheEntry } from '../project/code_cache.ts';
import { makeFolder } from '../project/make_folder.ts';
import { sha256, unpack } from './archive.ts';

/** A cleaner of old files may have thinned the folder out. */
function isWhole(folder: string): boolean {
  const manifest = readManifest(folder);
  return manifest !== undefined && Object.keys(manifest.files).every((path) => existsSync(join(folder, path)));
}

/** Longer than the tick of any file system's clock, within which a second change would leave the times as they are. */
const SETTLED_MS = 3000;

/** Gives the zip's bytes, or only their hash if that was noted for a file that has not changed since and `suffices`. */
function readZip(zip: string, suffices: (hash: string) => boolean): { hash: string; bytes?: Buffer } {
  let file: number | undefined;
  try {
    file = openSync(zip, 'r');
    const stats = fstatSync(file, { bigint: true });
    const note = cacheEntry(resolve(zip), [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join());
    const noted = note.read()?.toString();
    if (noted !== undefined && suffices(noted)) return { hash: noted };
    const isSettled = stats.isFile() && Number(stats.ctimeMs) < Date.now() - SETTLED_MS;
    const bytes = readFileSync(file);
    const hash = sha256(bytes).slice(0, 32);
    if (isSettled) note.write(Buffer.from(hash));
    return { hash, bytes };
  } catch (error) {
    if (isSubmitError(error)) throw error;
    throw new UsageError(
      `--bundle ${zip}: ${codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error)}.`,
    );
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** The folder that holds the zip's files. Each file appears by one rename, so runs that unpack at once do not collide. */
export function unpackToCache(zip: string): string {
  const folderOf = (hash: string): string => join(cacheFolder('bundles'), hash);
  const { hash, bytes } = readZip(zip, (noted) => isWhole(folderOf(noted)));
  const folder = folderOf(hash);
  if (bytes === undefined || isWhole(folder)) return folder;

  const { entries } = unpack(bytes, zip);
  const scratch = mkdtempSync(`${folder}.unpacking-`);
  try {
    for (const [path, content] of entries) {
      if (existsSync(join(folder, path))) continue;
      writeFileSync(join(scratch, 'next'), content, { flush: true });
      makeFolder(dirname(join(folder, path)));
      renameSync(join(scratch, 'next'), join(folder, path));
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}

/** An entry point of the submitter that the bundle was built with, which is the one that runs it. */
export function importFromBundle<Exports>(zip: string, entry: 'cli' | 'index'): Promise<Exports> {
  return import(pathToFileURL(join(unpackToCache(zip), RUNTIME_FOLDER, 'dist', `${entry}.js`)).href);
}
