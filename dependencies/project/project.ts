import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UsageError } from '../errors/errors.ts';
import { RUNTIME_FOLDER, readManifest } from './bundle_manifest.ts';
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

/** A bundle is run only by its own submitter, so one unzipped over a project's source never stands in for that. */
function runningBundle(): Project | undefined {
  const root = dirname(PACKAGE_ROOT);
  const manifest = basename(PACKAGE_ROOT) === RUNTIME_FOLDER ? readManifest(root) : undefined;
  return manifest && { root, baseDir: process.cwd(), bundleHash: manifest.hash };
}

/** For a command that works on a project's source. */
export function refuseInBundle(command: string): void {
  if (runningBundle()) throw new UsageError(`submit ${command} needs the installed package; a bundle cannot run it.`);
}

function projectAt(folder: string): Project {
  const root = realpathSync(folder);
  return { root, baseDir: root, bundleHash: undefined };
}

/** The bundle that is running, else the project in `folder`, else the nearest folder upwards that has jobs/. */
export function findProjectIfAny(folder?: string): Project | undefined {
  const bundle = runningBundle();
  if (bundle && folder !== undefined && !(isFolder(folder) && realpathSync(folder) === bundle.root)) {
    throw new UsageError('A bundle runs its own jobs, so --project cannot be used with one.');
  }
  if (bundle) return bundle;
  if (folder !== undefined) {
    if (isFolder(join(folder, 'jobs'))) return projectAt(folder);
    throw new UsageError(
      `--project ${folder}: ${isFolder(folder) ? 'it has no jobs/ folder' : 'there is no such folder'}.`,
    );
  }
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
