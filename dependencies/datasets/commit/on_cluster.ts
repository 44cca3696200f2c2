import { createHash } from 'node:crypto';
import type { ClusterFiles, FileWriteRequest } from '../../engines/file_writer.ts';
import { TryLaterError, UsageError } from '../../errors/errors.ts';
import { call, cast, literal } from '../../plan/build.ts';
import { filter, selectColumns } from '../../plan/builders.ts';
import { columnOf } from '../../plan/columns.ts';
import { type Schema, STRING } from '../../plan/types.ts';
import { partitionMatches } from '../partition_paths.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset, PartitionValues } from '../storage.ts';
import { schemeOf } from '../stores/store_of.ts';
import { at, outerWorkArea, parseRecord } from './site.ts';
import { overlap } from './survey.ts';

/**
 * A commit in a store that only the cluster reaches, where Spark's overwrite of a folder is the only step there is.
 * This note stands from before the first overwrite until after the last, and the staged rows outlast it.
 */
export interface ClusterJournal {
  readonly version: 1;
  readonly run_id: string;
  /** The job and its window. A later run of the same is a retry, and takes this one for dead. */
  readonly task: string;
  readonly partitions: readonly PartitionValues[];
  /** The folder with the staged rows, and their columns. */
  readonly staged: string;
  readonly schema: Schema;
  readonly style: Pick<FileWriteRequest, 'format' | 'compression' | 'csv'>;
  /** The folders that lose their files. */
  readonly cleared: readonly string[];
  /** The folders to overwrite, each with the values that pick its rows, or with null for no rows. */
  readonly folders: readonly { readonly path: string; readonly values: PartitionValues | null }[];
  /** The partition keys down to those folders, and those below them. */
  readonly outer_keys: readonly string[];
  readonly inner_keys: readonly string[];
  /** Where to note that the write was made, if it must not be made twice. */
  readonly receipt: string | null;
}

export const taskOf = ({ context }: Scope): string => JSON.stringify([context.job, context.window]);

export async function clusterOf({ name, location }: BoundDataset, scope: Scope): Promise<ClusterFiles> {
  const { cluster } = await scope.engine.fileWriter();
  if (cluster) return cluster;
  throw new UsageError(
    `datasets.${name}.path is ${location}, but the embedded engine cannot reach ${schemeOf(location)}: locations. ` +
      'Give a local path or an s3:// URL, or run with engine=spark.',
  );
}

/** A bucket's or a host's top folder has nothing beside it. */
export const hasWorkArea = (root: string): boolean => /^[^:]+:(\/\/[^/]*)?\/[^/]/.test(root);

function noteFolder(root: string, { partitions }: ClusterJournal): string {
  const key = createHash('sha256').update(JSON.stringify(partitions)).digest('hex').slice(0, 24);
  return at(outerWorkArea(root), 'open', key);
}

async function journalsIn(cluster: ClusterFiles, folder: string): Promise<ClusterJournal[]> {
  return (await cluster.notes(folder)).flatMap((note) => parseRecord<ClusterJournal>(note, folder) ?? []);
}

const openJournals = async (cluster: ClusterFiles, root: string): Promise<ClusterJournal[]> =>
  hasWorkArea(root) ? journalsIn(cluster, at(outerWorkArea(root), 'open')) : [];

async function overwriteFolders(cluster: ClusterFiles, root: string, journal: ClusterJournal): Promise<void> {
  const staged = await cluster.kept(journal.schema, journal.staged);
  const stored = journal.schema.map((column) => column.name).filter((name) => !journal.outer_keys.includes(name));
  for (const path of journal.cleared) await cluster.empty(at(root, path));
  for (const { path, values } of journal.folders) {
    const rows = Object.entries(values ?? {}).reduce(
      (kept, [key, value]) => {
        const text = call('coalesce', cast(columnOf(kept, key), STRING), literal(''));
        return filter(kept, call('eq', text, literal(value ?? '')));
      },
      values ? staged : filter(staged, literal(false)),
    );
    const folder = at(root, path);
    await cluster.overwrite({
      ...journal.style,
      rows: selectColumns(rows, stored),
      folder,
      partitionBy: journal.inner_keys,
    });
  }
}

export async function commitOnCluster(cluster: ClusterFiles, root: string, journal: ClusterJournal): Promise<void> {
  const note = noteFolder(root, journal);
  const isCovered = (other: ClusterJournal): boolean =>
    other.partitions.every((values) => journal.partitions.some((own) => partitionMatches(values, own)));
  const superseded = (await openJournals(cluster, root)).filter(isCovered);
  await cluster.putNote(note, JSON.stringify(journal));
  await overwriteFolders(cluster, root, journal);
  const [standing] = await journalsIn(cluster, note);
  if (standing?.run_id !== journal.run_id) {
    await cluster.putNote(note, JSON.stringify(journal));
    throw new TryLaterError(
      `Another run wrote the same partitions of ${root} at the same time, and this store has no locks. ` +
        'Readers refuse them until one of the two is run again.',
    );
  }
  if (journal.receipt !== null)
    await cluster.putNote(journal.receipt, JSON.stringify({ version: 1, task: journal.task }));
  const done = [journal, ...superseded];
  for (const folder of new Set(done.map((each) => noteFolder(root, each)))) await cluster.empty(folder);
  for (const folder of new Set(done.map((each) => each.staged))) await cluster.empty(folder);
}

/** Finishes what an earlier run of this job and window left half-written, and refuses what any other did. */
export async function settle(dataset: BoundDataset, partitions: readonly PartitionValues[], scope: Scope) {
  const { location } = dataset;
  const cluster = await clusterOf(dataset, scope);
  for (const journal of await openJournals(cluster, location)) {
    if (!overlap(journal.partitions, partitions)) continue;
    if (journal.task !== taskOf(scope) || journal.run_id === scope.context.runId || scope.dryRun) {
      throw new TryLaterError(
        `${location} is half-written: run ${journal.run_id} stopped, or is still at work, while publishing it. ` +
          `Nothing is lost: its rows are in ${journal.staged}, and running it again finishes the write.`,
      );
    }
    await commitOnCluster(cluster, location, { ...journal, run_id: scope.context.runId });
    scope.logger.info(`Finished an interrupted write to ${location}`);
  }
}
