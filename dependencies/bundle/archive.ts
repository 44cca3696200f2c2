import { createHash } from 'node:crypto';
import { unzipSync, type Zippable, zipSync } from 'fflate';
import { messageOf, UsageError } from '../errors/errors.ts';
import {
  MANIFEST_FILE,
  MANIFEST_FORMAT,
  MANIFEST_VERSION,
  type Manifest,
  parseManifest,
} from '../project/bundle_manifest.ts';

/** File contents by their path in the bundle. */
export type Entries = Map<string, Uint8Array>;

export interface Bundle {
  readonly manifest: Manifest;
  readonly bytes: Uint8Array;
}

const MOST_BYTES = 4 * 1024 ** 3;

export const sha256 = (content: Uint8Array | string): string => createHash('sha256').update(content).digest('hex');

/** Whether a path stays in its folder on every system. */
export const staysInside = (path: string): boolean =>
  !/[\\\0]|^[a-z]:/i.test(path) && path.split('/').every((part) => part !== '' && part !== '.' && part !== '..');

/** Zips the entries with their manifest. Nothing but the paths and contents decides the bytes. */
export function pack(entries: Entries, about: Pick<Manifest, 'submitter_version' | 'jobs' | 'platform'>): Bundle {
  const sorted = [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
  const files = Object.fromEntries(sorted.map(([path, content]) => [path, sha256(content)]));
  const hash = sha256(JSON.stringify(files));
  const manifest: Manifest = { format: MANIFEST_FORMAT, version: MANIFEST_VERSION, hash, ...about, files };
  const zippable: Zippable = Object.fromEntries([
    [MANIFEST_FILE, Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`)],
    ...sorted,
  ]);
  // A zip holds local time, so the date is made in local time. Node's own zlib packs differently on different processors.
  const bytes = zipSync(zippable, { level: 1, mtime: new Date(2000, 0, 1, 12), os: 3, attrs: 0o100644 * 0x10000 });
  return { manifest, bytes };
}

/** A bundle's entries, once each has been found to be what its manifest says. */
export function unpack(bytes: Uint8Array, name: string): { manifest: Manifest; entries: Entries } {
  const refuse = (reason: string): UsageError => new UsageError(`The bundle ${name} is refused: ${reason}.`);
  const entries: Entries = new Map();
  const seen = new Set<string>();
  let total = 0;
  try {
    const files = unzipSync(bytes, {
      filter({ name: path, originalSize }) {
        total += originalSize;
        if (!staysInside(path.replace(/\/$/, '')))
          throw refuse(`its entry ${JSON.stringify(path)} would leave its folder`);
        if (seen.has(path)) throw refuse(`it holds ${path} twice`);
        if (total > MOST_BYTES) throw refuse('it would unpack to more than 4 GiB');
        seen.add(path);
        return !path.endsWith('/');
      },
    });
    for (const [path, content] of Object.entries(files)) entries.set(path, content);
  } catch (error) {
    throw error instanceof UsageError ? error : refuse(`it is damaged, or no zip (${messageOf(error)})`);
  }

  const manifest = parseManifest(Buffer.from(entries.get(MANIFEST_FILE) ?? []).toString());
  if (!manifest) throw refuse(`it is damaged, or was not made by submit bundle: it has no valid ${MANIFEST_FILE}`);
  if (sha256(JSON.stringify(manifest.files ?? null)) !== manifest.hash) throw refuse('its manifest is damaged');
  for (const [path, hash] of Object.entries(manifest.files)) {
    const content = entries.get(path);
    if (!content || sha256(content) !== hash)
      throw refuse(`it is damaged: ${path} ${content ? 'has changed' : 'is missing'}`);
  }
  const extra = [...entries.keys()].find((path) => path !== MANIFEST_FILE && !Object.hasOwn(manifest.files, path));
  if (extra !== undefined) throw refuse(`it is damaged: its manifest does not list ${extra}`);
  return { manifest, entries };
}
