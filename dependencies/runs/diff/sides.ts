import { bindDataset, inNamespace, toLocation } from '../../datasets/binding.ts';
import { type Dataset, isTimePart } from '../../datasets/declaration.ts';
import { partitionPath } from '../../datasets/partition_paths.ts';
import type { Scope } from '../../datasets/scope.ts';
import type { BoundDataset, Found, PartitionValues } from '../../datasets/storage.ts';
import { windowPartitions } from '../../datasets/window_partitions.ts';
import { UsageError } from '../../errors/errors.ts';
import { rowsRelation } from '../../plan/builders.ts';
import type { Relation } from '../../plan/relations.ts';
import { STRING } from '../../plan/types.ts';

/** One of the two places that are compared. */
export interface Side {
  readonly label: string;
  readonly scope: Scope;
  readonly namespace: string | undefined;
  readonly path: string | undefined;
}

export interface OpenSides {
  readonly left: { readonly rows: Relation; readonly location: string };
  readonly right: OpenSides['left'];
  /** The partitions that were compared, if not all. */
  readonly partitions: readonly string[] | null;
  /** The keys that tell one window's rows from another's. */
  readonly timeKeys: readonly string[];
  readonly personal: readonly string[];
}

/** A time key that lives in the path alone becomes a column, or one snapshot's rows would meet another's. */
function withTimeColumns(dataset: BoundDataset): BoundDataset {
  const partitionBy = dataset.partitionBy.map((key) =>
    key.column || !isTimePart(key.kind) ? key : { ...key, column: { name: key.name, type: STRING, nullable: true } },
  );
  const added = partitionBy.flatMap(({ column }) => (column && !dataset.schema.includes(column) ? column : []));
  return { ...dataset, partitionBy, schema: [...dataset.schema, ...added] };
}

function bindSide(dataset: Dataset, { scope, namespace, path }: Side): BoundDataset {
  const bound = withTimeColumns(bindDataset(dataset, scope));
  return path === undefined ? inNamespace(bound, namespace) : { ...bound, location: toLocation(path, process.cwd()) };
}

/** The windows that a namespace has run for, as values of the time keys. */
async function timesIn(bound: BoundDataset, keys: readonly string[], scope: Scope): Promise<PartitionValues[]> {
  const partitions = await (await scope.storageOf(bound)).partitions(bound, scope);
  const times = partitions.map((partition) => Object.fromEntries(keys.map((key) => [key, partition[key] ?? null])));
  return [...new Map(times.map((time) => [partitionPath(time), time])).values()];
}

/** A declared dataset at both places. With `oneWindow`, only the window of the left side's scope. */
export async function openDataset(
  dataset: Dataset,
  sides: readonly [Side, Side],
  oneWindow: boolean,
): Promise<OpenSides> {
  const [left, right] = sides;
  const [first, second] = [bindSide(dataset, left), bindSide(dataset, right)];
  if (first.location === second.location && first.settings.url === second.settings.url) {
    throw new UsageError(`Both sides are ${first.location}, so there is nothing to compare.`);
  }
  const timeKeys = first.partitionBy.filter(({ kind }) => isTimePart(kind)).map(({ name }) => name);
  const againstReal = left.namespace === undefined && right.namespace !== undefined && timeKeys.length > 0;
  const held = againstReal && !oneWindow ? await timesIn(second, timeKeys, right.scope) : [];
  const { context, settings } = left.scope;
  const all = held.length > 0 ? held : 'all';
  const partitions = oneWindow ? windowPartitions(first, context.window, settings.window.timezone) : all;

  const read = async ({ scope }: Side, bound: BoundDataset): Promise<Found | undefined> =>
    (await scope.storageOf(bound)).read(bound, { partitions }, scope);
  const [a, b] = [await read(left, first), await read(right, second)];
  // A side with nothing at all is more likely a misspelt name than a difference.
  if (partitions === 'all' ? !(a && b) : !(a || b)) {
    const when = partitions === 'all' ? '' : ` for ${partitions.map(partitionPath).join(', ')}`;
    const empty = [...(a ? [] : [first.location]), ...(b ? [] : [second.location])];
    throw new UsageError(`Dataset '${dataset.name}' has no data${when} at ${empty.join(', nor at ')}.`);
  }
  return {
    left: { rows: a?.rows ?? rowsRelation(first.schema, []), location: first.location },
    right: { rows: b?.rows ?? rowsRelation(second.schema, []), location: second.location },
    partitions: partitions === 'all' ? null : partitions.map(partitionPath),
    timeKeys,
    personal: first.personal,
  };
}

/** Two files or folders without a declaration. */
export async function openPaths([left, right]: readonly [Side, Side]): Promise<OpenSides> {
  const { readPath } = await import('../../datasets/reading/read_path.ts');
  const open = ({ path = '', scope }: Side) =>
    readPath(toLocation(path, process.cwd()), {}, scope, (name) => `a declared dataset's setting ${name}`);
  return { left: await open(left), right: await open(right), partitions: null, timeKeys: [], personal: [] };
}
