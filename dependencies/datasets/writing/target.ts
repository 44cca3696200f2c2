import { unknownName } from '../../errors/suggest.ts';
import { isTimePart } from '../declaration.ts';
import { canonicalValue, partitionMatches, partitionPath } from '../partition_paths.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset, PartitionValues } from '../storage.ts';
import { chosenWindow, ownsItsPartitions, windowPartitions } from '../window_partitions.ts';
import { type WriteOptions, wrongWrite } from './options.ts';
import type { WriteRequest } from './request.ts';

/** Which part of a dataset a write may touch. */
export type Target = Pick<WriteRequest, 'partitions' | 'fixed'>;

/** All of a dataset is the one partition that names no key. */
export const listed = (partitions: Target['partitions']): readonly PartitionValues[] =>
  partitions === 'all' ? [{}] : partitions;

export function inKeyOrder(dataset: BoundDataset, values: PartitionValues): PartitionValues {
  const named = dataset.partitionBy.filter((key) => Object.hasOwn(values, key.name));
  return Object.fromEntries(named.map(({ name }) => [name, values[name] ?? null]));
}

function givenValues(dataset: BoundDataset, { partition = {}, mode }: WriteOptions): PartitionValues {
  const names = dataset.partitionBy.map((key) => key.name);
  const values = Object.entries(partition).map(([name, value]) => {
    const key = dataset.partitionBy.find((key) => key.name === name);
    if (!key) throw wrongWrite(dataset, unknownName('partition key', name, names));
    if (isTimePart(key.kind)) throw wrongWrite(dataset, `'${name}' is a time key, so set it with the window option.`);
    if (value !== null && !['string', 'number', 'bigint', 'boolean'].includes(typeof value)) {
      throw wrongWrite(dataset, `partition.${name} must be text, a number, a boolean or null.`);
    }
    return [name, canonicalValue(key, String(value ?? '') || null)] as const;
  });
  // A merge sees the latest generation alone, so it must not rewrite the others.
  const open = dataset.partitionBy.find(
    (key) => key.kind === 'latest' && (!key.column || mode === 'merge') && !Object.hasOwn(partition, key.name),
  );
  if (open) throw wrongWrite(dataset, `say which generation this is, with { partition: { ${open.name}: 1 } }.`);
  return Object.fromEntries(values);
}

export function targetOf(dataset: BoundDataset, options: WriteOptions, scope: Scope): Target {
  const { mode = 'overwrite_window' } = options;
  const window = chosenWindow(options.window ?? 'current', scope);
  const { timezone } = scope.settings.window;
  const ofWindow = listed(windowPartitions(dataset, window, timezone));
  const given = givenValues(dataset, options);
  const inPathAlone = dataset.partitionBy.filter((key) => !key.column && isTimePart(key.kind));
  const ofPath = Object.fromEntries(inPathAlone.map(({ name }) => [name, ofWindow[0]?.[name] ?? null]));
  const ordered = (values: PartitionValues): PartitionValues => inKeyOrder(dataset, { ...values, ...given });
  const orAll = (partitions: PartitionValues[]): Target['partitions'] =>
    partitions.every((values) => Object.keys(values).length === 0) ? 'all' : partitions;

  if (mode === 'append' || mode === 'merge') return { partitions: orAll([ordered(ofPath)]), fixed: ordered(ofPath) };
  if (mode === 'overwrite') return { partitions: orAll([ordered({})]), fixed: ordered(ofPath) };
  if (!ownsItsPartitions(dataset, window, timezone)) {
    throw wrongWrite(
      dataset,
      `the window ${window.start.toISOString()} to ${window.end.toISOString()} shares the partition ` +
        `${partitionPath(ofWindow[0] ?? {})} with other windows, whose rows it would replace. ` +
        "Partition the dataset by a finer time key, change window.size, or write with mode 'append'.",
    );
  }
  const possible = ofWindow.filter((values) => partitionMatches(values, ofPath));
  const constant = Object.entries(possible[0] ?? {}).filter(([name, value]) =>
    possible.every((values) => values[name] === value),
  );
  return { partitions: orAll(ofWindow.map(ordered)), fixed: ordered(Object.fromEntries(constant)) };
}

/** Folder names such as `dt=2024-03-10`; none for the whole dataset. */
export function partitionNames({ partitions }: Pick<Target, 'partitions'>): string[] {
  return partitions === 'all' ? [] : partitions.map(partitionPath);
}
