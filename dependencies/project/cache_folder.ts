import { accessSync, constants, lstatSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from '../errors/errors.ts';
import { makeFolder } from './make_folder.ts';

/** Code runs from the cache, so no other user may be able to write to it. */
function isOurs(folder: string): boolean {
  try {
    makeFolder(folder, 0o700);
    accessSync(folder, constants.W_OK);
    const { uid, mode } = lstatSync(folder);
    return process.getuid === undefined || (uid === process.getuid() && (mode & 0o022) === 0);
  } catch {
    return false;
  }
}

/** A folder in this user's cache. A scheduler's user often has no home, and then gets one among the temporary files. */
export function cacheFolder(name: string): string {
  const places = [
    join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'job-submitter'),
    join(tmpdir(), `job-submitter-${process.getuid?.() ?? 'cache'}`),
  ];
  const root = places.find(isOurs);
  if (root === undefined) {
    throw new UsageError(`Neither ${places.join(' nor ')} is a private, writable folder. Name one in XDG_CACHE_HOME.`);
  }
  makeFolder(join(root, name));
  return join(root, name);
}
