import { parseRecord } from '../commit/site.ts';
import { partitionMatches } from '../partition_paths.ts';
import type { Scope } from '../scope.ts';
import type { PartitionValues } from '../storage.ts';
import type { WriteRequest } from '../writing/request.ts';

export type Partitions = readonly PartitionValues[] | 'all';

/** What a write of ours says of itself in a Delta table's history, as its `userMetadata`. */
export interface WriteNote {
  readonly version: 1;
  readonly job: string;
  readonly run_id: string;
  readonly write_id: string;
  readonly replaces?: Partitions;
}

/** The parts of an entry in a Delta table's history that say what it did. */
interface Change {
  readonly operationParameters?: Readonly<Record<string, unknown>> | null | undefined;
  readonly userMetadata?: string | null | undefined;
}

export function replacedBy(request: WriteRequest): Partitions | undefined {
  return request.mode === 'append' || request.mode === 'merge' ? undefined : request.partitions;
}

export const transactionId = (request: WriteRequest): string => `job-submitter:${request.writeId}`;

export function noteFor(request: WriteRequest, { context }: Pick<Scope, 'context'>): string {
  const replaces = replacedBy(request);
  const note: WriteNote = {
    version: 1,
    job: context.job,
    run_id: context.runId,
    write_id: request.writeId,
    ...(replaces && { replaces }),
  };
  return JSON.stringify(note);
}

export function noteOf({ userMetadata }: Change): WriteNote | undefined {
  const isOurs = userMetadata?.startsWith('{"version":') && userMetadata.includes('"write_id":');
  return isOurs && userMetadata ? parseRecord<WriteNote>(userMetadata, "A commit's userMetadata") : undefined;
}

export function covers(outer: Partitions, inner: Partitions): boolean {
  if (outer === 'all' || inner === 'all') return outer === 'all';
  return inner.every((partition) => outer.some((wanted) => partitionMatches(partition, wanted)));
}

/** Whether the change replaced all rows of these partitions. An append that came before it has to be made again. */
export function clears(change: Change, partitions: Partitions): boolean {
  const note = noteOf(change);
  if (note) return note.replaces !== undefined && covers(note.replaces, partitions);
  const { mode, predicate, replaceWhere, partitionOverwriteMode } = change.operationParameters ?? {};
  const isPartial =
    (predicate && predicate !== '[]') || replaceWhere || /dynamic/i.test(String(partitionOverwriteMode));
  return mode === 'Overwrite' && !isPartial;
}

/** A table has no empty partitions, so its history tells which of the wanted ones a write of ours left without rows. */
export async function withEmptyPartitions(
  present: readonly PartitionValues[],
  wanted: Partitions,
  history: () => Promise<readonly Change[]>,
): Promise<readonly PartitionValues[]> {
  const absent = wanted === 'all' ? [] : wanted.filter((one) => !present.some((own) => partitionMatches(own, one)));
  if (absent.length === 0) return present;
  const written: PartitionValues[] = [];
  for (const change of await history()) {
    if (clears(change, 'all')) break;
    const replaces = noteOf(change)?.replaces;
    if (Array.isArray(replaces)) written.push(...replaces);
  }
  return [...present, ...absent.flatMap((one) => written.filter((own) => partitionMatches(own, one)).slice(0, 1))];
}
