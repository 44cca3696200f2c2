import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeOf, messageOf, UsageError } from '../errors/errors.ts';
import { RUNTIME_FOLDER, readManifest } from '../project/bundle_manifest.ts';
import { cacheFolder } from '../project/cache_folder.ts';
import { sha256, unpack } from './archive.ts';

/** A cleaner of old files may have thinned the folder out. */
function isWhole(folder: string): boolean {
  const manifest = readManifest(folder);
  return manifest !== undefined && Object.keys(manifest.files).every((path) => existsSync(join(folder, path)));
}

function readZip(zip: string): Buffer {
  try {
    return readFileSync(zip);
  } catch (error) {
    throw new UsageError(
      `--bundle ${zip}: ${codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error)}.`,
    );
  }
}

/** The folder that holds the zip's files. Each file appears by one rename, so runs that unpack at once do not collide. */
export function unpackToCache(zip: string): string {
  const bytes = readZip(zip);
  const folder = join(cacheFolder('bundles'), sha256(bytes).slice(0, 32));
  if (isWhole(folder)) return folder;

  const { entries } = unpack(bytes, zip);
  const scratch = mkdtempSync(`${folder}.unpacking-`);
  try {
    for (const [path, content] of entries) {
      if (existsSync(join(folder, path))) continue;
      writeFileSync(join(scratch, 'next'), content, { flush: true });
      mkdirSync(dirname(join(folder, path)), { recursive: true });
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
