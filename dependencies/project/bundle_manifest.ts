import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../errors/errors.ts';

export const MANIFEST_FILE = 'manifest.json';
/** Holds the submitter and its libraries. */
export const RUNTIME_FOLDER = 'runtime';
export const MANIFEST_FORMAT = 'job-submitter-bundle';
export const MANIFEST_VERSION = 1;

/** What a bundle holds. */
export interface Manifest {
  readonly format: typeof MANIFEST_FORMAT;
  readonly version: number;
  /** Identifies the content: the SHA-256 of `files` as JSON. */
  readonly hash: string;
  readonly submitter_version: string;
  readonly jobs: readonly string[];
  /** Such as `linux-x64`; null without the embedded engine. */
  readonly platform: string | null;
  /** The SHA-256 of each other file, by path. */
  readonly files: Readonly<Record<string, string>>;
}

/** `undefined` for a text that is no manifest of ours. */
export function parseManifest(text: string): Manifest | undefined {
  let manifest: Partial<Manifest> | null;
  try {
    manifest = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (manifest?.format !== MANIFEST_FORMAT) return undefined;
  if (manifest.version !== MANIFEST_VERSION) {
    throw new UsageError(
      `This bundle has format version ${manifest.version}, and this job-submitter reads version ${MANIFEST_VERSION}. ` +
        'Upgrade job-submitter, or unzip the bundle and run its own submit.mjs.',
    );
  }
  return manifest as Manifest;
}

export function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, MANIFEST_FILE);
  return existsSync(file) ? parseManifest(readFileSync(file, 'utf8')) : undefined;
}
