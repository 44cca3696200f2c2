import { BadDataError, UsageError } from '../../errors/errors.ts';
import type { Store } from '../stores/store.ts';
import { type Action, type CommitInfo, locationOf, parseAction, parseActions } from './actions.ts';
import { checkReadable, isEnabled, property } from './features.ts';
import { replay, type Snapshot } from './snapshot.ts';

export const LOG_FOLDER = '_delta_log';

const AT_ONCE = 32;
const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|([\w-]{36})\.(?:json|parquet))$/;

/** A table's folder, and the means to read it. */
export interface Log {
  readonly store: Store;
  readonly root: string;
  /** A Parquet file's rows, each as JSON text. */
  readRecords(location: string): Promise<readonly string[]>;
}

interface Listing {
  /** When each commit's file was written, by version, oldest first. */
  readonly commits: ReadonlyMap<number, Date>;
  /** The names of each whole checkpoint's parts, by version, oldest first. */
  readonly checkpoints: ReadonlyMap<number, readonly string[]>;
}

export function logFile(root: string, version: number, suffix = 'json'): string {
  return `${root}/${LOG_FOLDER}/${String(version).padStart(20, '0')}.${suffix}`;
}

async function listLog({ store, root }: Log): Promise<Listing> {
  const commits = new Map<number, Date>();
  const checkpoints = new Map<number, readonly string[]>();
  const parts = new Map<string, string[]>();
  for (const { name, size, modified } of await store.list(`${root}/${LOG_FOLDER}`)) {
    if (COMMIT.test(name)) commits.set(Number.parseInt(name, 10), modified);
    const [, version, count = '1', id] = CHECKPOINT.exec(name) ?? [];
    if (version === undefined || size === 0) continue;
    const key = `${version} ${count} ${id}`;
    const names = [...(parts.get(key) ?? []), name];
    parts.set(key, names);
    if (names.length === Number(count)) checkpoints.set(Number(version), names);
  }
  return { commits, checkpoints };
}

export async function readCommit({ store, root }: Log, version: number): Promise<Action[] | undefined> {
  const content = await store.read(logFile(root, version));
  return content && parseActions(content, logFile(root, version));
}

/** The commits from one version to another, both included; `undefined` for one that is gone. */
async function readCommits(log: Log, first: number, last: number): Promise<(Action[] | undefined)[]> {
  const commits: (Action[] | undefined)[] = [];
  for (let start = first; start <= last; start += AT_ONCE) {
    const batch = Array.from({ length: Math.min(AT_ONCE, last - start + 1) }, (_, at) => readCommit(log, start + at));
    commits.push(...(await Promise.all(batch)));
  }
  return commits;
}

async function readCheckpointFile(log: Log, location: string): Promise<Action[]> {
  const actions = location.endsWith('.json')
    ? parseActions((await log.store.read(location)) ?? new Uint8Array(), location)
    : (await log.readRecords(location)).map((record) => parseAction(record, location));
  const sidecars = actions.flatMap(({ sidecar }) =>
    sidecar ? [readCheckpointFile(log, locationOf(sidecar.path, `${log.root}/${LOG_FOLDER}/_sidecars`))] : [],
  );
  return actions.concat(...(await Promise.all(sidecars)));
}

const latestOf = ({ commits, checkpoints }: Listing): number =>
  Math.max([...commits.keys()].at(-1) ?? -1, [...checkpoints.keys()].at(-1) ?? -1);

const earliestOf = ({ commits, checkpoints }: Listing): number =>
  commits.has(0) ? 0 : ([...checkpoints.keys()][0] ?? 0);

async function snapshotAt(log: Log, listing: Listing, version: number): Promise<Snapshot> {
  const { root } = log;
  const [start, names] = [...listing.checkpoints].findLast(([at]) => at <= version) ?? [-1, []];
  const [parts, commits] = await Promise.all([
    Promise.all(names.map((name) => readCheckpointFile(log, `${root}/${LOG_FOLDER}/${name}`))),
    readCommits(log, start + 1, version),
  ]);
  const whole = commits.map((actions, at) => {
    if (actions) return actions;
    throw new BadDataError(`${logFile(root, start + 1 + at)} is missing, so version ${version} cannot be read.`);
  });
  const snapshot = replay(undefined, [parts.flat(), ...whole], { root, version });
  checkReadable(snapshot);
  return snapshot;
}

export async function commitInfoAt(log: Log, version: number): Promise<CommitInfo | undefined> {
  return (await readCommit(log, version))?.find((action) => action.commitInfo)?.commitInfo ?? undefined;
}

/** What the commits that the log still holds say of themselves, newest first, down to `first`. */
export async function* commitInfos(log: Log, first: number, last: number): AsyncIterable<CommitInfo> {
  for (let end = last; end >= first; end -= AT_ONCE) {
    for (const actions of (await readCommits(log, Math.max(first, end - AT_ONCE + 1), end)).reverse()) {
      if (!actions) return;
      yield actions.find((action) => action.commitInfo)?.commitInfo ?? {};
    }
  }
}

/** As in Spark, a commit's time is that of its file, unless the table keeps times in its commits. */
async function versionAsOf(log: Log, listing: Listing, time: Date): Promise<number> {
  const { metadata } = await snapshotAt(log, listing, latestOf(listing));
  const ownTimesFrom = isEnabled(metadata, 'delta.enableInCommitTimestamps')
    ? Number(property(metadata, 'delta.inCommitTimestampEnablementVersion') ?? 0)
    : Number.POSITIVE_INFINITY;
  const earliest = earliestOf(listing);
  let found: number | undefined;
  let at = Number.NEGATIVE_INFINITY;
  for (const [version, modified] of listing.commits) {
    if (version < earliest) continue;
    const own = version >= ownTimesFrom ? (await commitInfoAt(log, version))?.inCommitTimestamp : undefined;
    at = own ?? Math.max(at + 1, modified.getTime());
    if (at > time.getTime()) break;
    found = version;
  }
  if (found !== undefined) return found;
  const oldest = Number.isFinite(at) ? ` Its oldest is of ${new Date(at).toISOString()}.` : '';
  throw new UsageError(`The Delta table ${log.root} has no version as of ${time.toISOString()}.${oldest}`);
}

/** The table now, at a version or at a time; `undefined` if the folder holds no table. */
export async function loadSnapshot(log: Log, asOf?: number | Date): Promise<Snapshot | undefined> {
  const listing = await listLog(log);
  const [earliest, latest] = [earliestOf(listing), latestOf(listing)];
  if (latest < 0) return undefined;
  const version = asOf instanceof Date ? await versionAsOf(log, listing, asOf) : (asOf ?? latest);
  if (version < earliest || version > latest) {
    throw new UsageError(`The Delta table ${log.root} has no version ${version}. It has ${earliest} to ${latest}.`);
  }
  return snapshotAt(log, listing, version);
}

/** The table with all commits that came after this snapshot. */
export async function catchUp(log: Log, base: Snapshot | undefined): Promise<Snapshot | undefined> {
  if (!base) return loadSnapshot(log);
  const commits: Action[][] = [];
  for (;;) {
    const actions = await readCommit(log, base.version + commits.length + 1);
    if (!actions) break;
    commits.push(actions);
  }
  if (commits.length === 0) return base;
  const snapshot = replay(base, commits, { root: log.root, version: base.version + commits.length });
  checkReadable(snapshot);
  return snapshot;
}
