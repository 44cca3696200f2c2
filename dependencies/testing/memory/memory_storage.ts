import { latestOnly, partitionMatches, partitionPath } from '../../datasets/partition_paths.ts';
import type { BoundDataset, PartitionValues, ReadRequest, Storage } from '../../datasets/storage.ts';
import { alreadyPresent } from '../../datasets/write_errors.ts';
import type { Staged, WriteRequest } from '../../datasets/writing/request.ts';
import { inKeyOrder, listed } from '../../datasets/writing/target.ts';
import type { Runner } from '../../frame/runner.ts';
import { rowsRelation } from '../../plan/builders.ts';
import type { Relation } from '../../plan/relations.ts';
import { objectsOf } from '../given_rows.ts';
import { type Part, toParts } from '../partitioned_rows.ts';

/** What memory holds of one dataset. */
export interface Held {
  parts: readonly Part[];
  /** The appends and merges that must not happen twice, each with the partition that holds all its rows. */
  readonly receipts: readonly { readonly writeId: string; readonly partition: PartitionValues }[];
}

export type Memory = Map<string, Held>;

const isWithin = (partitions: ReadRequest['partitions'], { partition }: Pick<Part, 'partition'>): boolean =>
  listed(partitions).some((wanted) => partitionMatches(partition, wanted));

export const distinctPartitions = (parts: readonly Part[]): PartitionValues[] => [
  ...new Map(parts.map(({ partition }) => [partitionPath(partition), partition])).values(),
];

/** The wanted parts, of a `latest` key only those with its highest value. */
export function visibleParts(
  { partitionBy }: Pick<BoundDataset, 'partitionBy'>,
  parts: readonly Part[],
  partitions: ReadRequest['partitions'],
): readonly Part[] {
  return latestOnly(
    partitionBy,
    parts.filter((part) => isWithin(partitions, part)),
  );
}

const relationOf = ({ schema }: BoundDataset, parts: readonly Part[]): Relation =>
  rowsRelation(
    schema,
    parts.flatMap(({ rows }) => rows),
  );

async function stage(memory: Memory, dataset: BoundDataset, request: WriteRequest, runner: Runner): Promise<Staged> {
  const { mode, partitions, writeId } = request;
  const heldNow = (): Held => memory.get(dataset.name) ?? { parts: [], receipts: [] };
  const replaces = mode !== 'append' && mode !== 'merge';
  const isOnce = mode === 'append' || (request.mode === 'merge' && request.once);
  const skipped = isOnce && heldNow().receipts.some((receipt) => receipt.writeId === writeId);
  const old = heldNow().parts.filter((part) => isWithin(partitions, part));
  if (mode === 'fail_if_present' && old.length > 0) throw alreadyPresent(dataset, 'memory');

  const plan = request.mode === 'merge' ? request.merged(relationOf(dataset, old)) : request.rows;
  const rows = skipped ? [] : await runner.collect(plan);
  const objects = objectsOf({ schema: dataset.schema, rows });
  const filled = replaces && rows.length === 0 ? [] : toParts(dataset, objects, { partition: request.fixed });
  // As in a folder, the window's partitions are there even when they got no rows.
  const empty = (replaces ? listed(partitions) : [])
    .filter((wanted) => !filled.some(({ partition }) => partitionMatches(partition, wanted)))
    .map((wanted) => ({ partition: inKeyOrder(dataset, { ...request.fixed, ...wanted }), rows: [] }));
  return {
    rowCount: rows.length,
    skipped,
    rows: async () => rowsRelation(dataset.schema, rows),
    discard: async () => {},
    async publish() {
      if (skipped) return;
      const { parts, receipts } = heldNow();
      const kept = mode === 'append' ? parts : parts.filter((part) => !isWithin(partitions, part));
      // What replaces an append also lets it be made again.
      const remembered = replaces ? receipts.filter((receipt) => !isWithin(partitions, receipt)) : receipts;
      const own = isOnce ? [{ writeId, partition: request.fixed }] : [];
      const written = [...filled, ...empty].map((part) => ({ ...part, isWritten: true }));
      memory.set(dataset.name, { parts: [...kept, ...written], receipts: [...remembered, ...own] });
    },
  };
}

/** Keeps datasets in `memory`. A look at one that is not there calls `refuse`. */
export function memoryStorage(memory: Memory, refuse: (dataset: string) => never): Storage {
  const find = (dataset: BoundDataset, { partitions }: ReadRequest = { partitions: 'all' }): readonly Part[] =>
    visibleParts(dataset, (memory.get(dataset.name) ?? refuse(dataset.name)).parts, partitions);
  return {
    partitions: async (dataset, _scope, request) => distinctPartitions(find(dataset, request)),
    async read(dataset, request) {
      const parts = find(dataset, request);
      if (parts.length === 0) return undefined;
      const rowCount = parts.reduce((sum, { rows }) => sum + rows.length, 0);
      return { rows: relationOf(dataset, parts), partitions: distinctPartitions(parts), modified: undefined, rowCount };
    },
    stage: (dataset, request, { runner }) => stage(memory, dataset, request, runner),
  };
}
