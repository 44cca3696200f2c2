import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { UsageError } from '../errors/errors.ts';
import { readManifest } from './bundle_manifest.ts';
import { PACKAGE_ROOT } from './this_package.ts';

/** A folder with jobs/, ddl/ and configs/: a user's source, or an unpacked bundle. */
export interface Project {
  readonly root: string;
  /** What a relative data path is relative to. */
  readonly baseDir: string;
  /** Set for a bundle, whose modules are compiled already. */
  readonly bundleHash: string | undefined;
}

const MODULE = /\.(ts|mts|js|mjs)$/;
const NOT_A_MODULE = /\.(d|test|spec)\.m?[tj]s$/;

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

function projectAt(folder: string): Project {
  const root = realpathSync(folder);
  const manifest = readManifest(root);
  return { root, baseDir: manifest ? process.cwd() : root, bundleHash: manifest?.hash };
}

/** The project in `folder`; without one, the unpacked bundle that is running, or the nearest folder upwards with jobs/. */
export function findProjectIfAny(folder?: string): Project | undefined {
  if (folder !== undefined) {
    if (isFolder(join(folder, 'jobs'))) return projectAt(folder);
    throw new UsageError(
      `--project ${folder}: ${isFolder(folder) ? 'it has no jobs/ folder' : 'there is no such folder'}.`,
    );
  }
  const bundleRoot = resolve(PACKAGE_ROOT, '../..');
  if (readManifest(bundleRoot)) return projectAt(bundleRoot);
  for (let at = process.cwd(); ; at = dirname(at)) {
    if (isFolder(join(at, 'jobs'))) return projectAt(at);
    if (at === dirname(at)) return undefined;
  }
}

export function findProject(folder?: string): Project {
  const project = findProjectIfAny(folder);
  if (project) return project;
  throw new UsageError(
    `No project here: neither ${process.cwd()} nor a folder above it has jobs/. ` +
      'Name one with --project DIR, or start one with: submit init DIR',
  );
}

/** The modules below one of the project's folders, as sorted paths relative to it. Tests and hidden files are none. */
export function modulesIn(folder: string): string[] {
  if (!isFolder(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
    .flatMap((entry) => {
      if (entry.isDirectory()) return modulesIn(join(folder, entry.name)).map((path) => `${entry.name}/${path}`);
      return MODULE.test(entry.name) && !NOT_A_MODULE.test(entry.name) ? [entry.name] : [];
    })
    .sort();
}

export const withoutExtension = (modulePath: string): string => modulePath.replace(MODULE, '');
