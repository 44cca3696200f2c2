import { sha256 } from '../bundle/archive.ts';
import type { Store } from '../datasets/stores/store.ts';
import { UsageError } from '../errors/errors.ts';
import type { Schedule } from './schedule.ts';
import type { DeploymentSettings } from './settings.ts';

export const POINTER_FORMAT = 'job-submitter-deployment';
export const POINTER_VERSION = 1;

/** All that the scheduler's own files say of a job. Its `variables` are only those that the launcher needs. */
export interface Definition extends Omit<DeploymentSettings, 'name' | 'schedule' | 'overrides' | 'releases'> {
  readonly name: string;
  readonly schedule: Schedule;
}

/** A job as one deploy left it. A run takes its code, arguments and variables from here, and so from one deploy. */
export interface DeployedJob {
  /** The bundle's hash. */
  readonly release: string;
  readonly arguments: readonly string[];
  readonly variables: Readonly<Record<string, string>>;
  readonly definition: Definition;
}

export interface Slot {
  /** The number of the pointer that brought this. The one before it has what a rollback returns to. */
  readonly since: number;
  /** Null once the job is removed. */
  readonly deployed: DeployedJob | null;
}

export type Slots = Readonly<Record<string, Slot>>;

/**
 * One version of an environment's `current` pointer. Each is a file of its own that never changes, and the highest
 * number counts. Creating the next file is atomic and has one winner, in a folder as on S3.
 */
export interface Pointer {
  readonly format: typeof POINTER_FORMAT;
  readonly version: number;
  readonly number: number;
  readonly time: string;
  readonly action: 'deploy' | 'rollback' | 'remove';
  /** The name in package.json. */
  readonly project: string | null;
  readonly jobs: Slots;
}

/** Where one environment, or one namespace of it, is deployed. */
export interface Site {
  readonly store: Store;
  readonly releases: string;
  /** The pointer's folder, relative to `releases`. */
  readonly current: string;
}

export const currentFolder = (env: string, namespace: string | undefined): string =>
  `env/${env}${namespace === undefined ? '' : `/_namespaces/${namespace}`}/current`;

export const releaseFile = ({ releases }: Site, hash: string): string => `${releases}/bundles/${hash}.zip`;

export const pointerFile = ({ releases, current }: Site, number: number): string =>
  `${releases}/${current}/${String(number).padStart(8, '0')}.json`;

export const fingerprint = (definition: Definition): string => sha256(JSON.stringify(definition)).slice(0, 12);

export const deployedIn = (slots: Slots | undefined): [job: string, deployed: DeployedJob][] =>
  Object.entries(slots ?? {}).flatMap(([job, { deployed }]) => (deployed ? [[job, deployed]] : []));

function parsed(bytes: Uint8Array): Partial<Pointer> | null {
  try {
    return JSON.parse(Buffer.from(bytes).toString());
  } catch {
    return null;
  }
}

export async function readPointer(site: Site, number: number): Promise<Pointer | undefined> {
  const file = pointerFile(site, number);
  const bytes = number < 1 ? undefined : await site.store.read(file);
  if (bytes === undefined) return undefined;
  const pointer = parsed(bytes);
  if (pointer?.format === POINTER_FORMAT && pointer.version !== POINTER_VERSION) {
    throw new UsageError(
      `${file} has format version ${pointer.version}, and this job-submitter reads version ${POINTER_VERSION}. ` +
        "Upgrade it, and the scheduler's definitions with it.",
    );
  }
  if (pointer?.format !== POINTER_FORMAT || pointer.number !== number || !pointer.jobs) {
    throw new UsageError(`${file} is damaged. Delete it to return to the deployment before it.`);
  }
  return pointer as Pointer;
}

/** The numbers of the pointer's versions, lowest first. */
export async function pointerNumbers({ store, releases, current }: Site): Promise<number[]> {
  const entries = await store.list(`${releases}/${current}`);
  return entries.flatMap(({ name }) => (/^\d{8}\.json$/.test(name) ? Number.parseInt(name, 10) : []));
}

export async function readCurrent(site: Site): Promise<Pointer | undefined> {
  return readPointer(site, (await pointerNumbers(site)).at(-1) ?? 0);
}
