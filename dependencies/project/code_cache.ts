// Compiled code, kept between runs. It only saves time: a cache that is missing, damaged or read-only changes nothing else.
import { readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { cacheFolder } from './cache_folder.ts';

const VERSION = 1;
const KEPT_MS = 30 * 24 * 3_600_000;

/** The place of one piece of compiled code. */
export interface CacheEntry {
  /** What was stored for this very `origin`, if it is whole. */
  read(): Buffer | undefined;
  write(content: Uint8Array): void;
}

let folder: string | undefined;

function ignoringFailure<T>(work: (folder: string) => T): T | undefined {
  if (process.env.NODE_DISABLE_COMPILE_CACHE) return undefined;
  try {
    folder ??= cacheFolder('code');
    return work(folder);
  } catch {
    return undefined;
  }
}

let isPruned = false;

function prune(folder: string): void {
  if (isPruned) return;
  isPruned = true;
  for (const file of readdirSync(folder).map((name) => join(folder, name))) {
    const written = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
    if (written !== undefined && written < Date.now() - KEPT_MS) rmSync(file, { force: true });
  }
}

/**
 * One file has one entry, which a change replaces. `origin` is all else that decides the content, and is stored in full.
 * An entry is its version, the origin's length and the content's CRC-32, four bytes each, then the origin and the content.
 */
export function cacheEntry(file: string, origin: string): CacheEntry {
  const name = crc32(`${process.version} ${process.arch} ${file}`).toString(16).padStart(8, '0');
  const label = Buffer.from(`${process.version} ${process.arch} ${file}\0${origin}`);
  const headOf = (content: Uint8Array): Buffer =>
    Buffer.concat([Buffer.from(Uint32Array.of(VERSION, label.length, crc32(content)).buffer), label]);
  return {
    read: () =>
      ignoringFailure((folder) => {
        const stored = readFileSync(join(folder, name));
        const content = stored.subarray(12 + label.length);
        return headOf(content).equals(stored.subarray(0, 12 + label.length)) ? content : undefined;
      }),
    write: (content) =>
      ignoringFailure((folder) => {
        const scratch = join(folder, `${name}.${Math.random().toString(36).slice(2)}`);
        writeFileSync(scratch, Buffer.concat([headOf(content), content]));
        renameSync(scratch, join(folder, name));
        prune(folder);
      }),
  };
}
