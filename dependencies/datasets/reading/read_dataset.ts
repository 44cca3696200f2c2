import { TryLaterError, UsageError } from '../../errors/errors.ts';
import type { Relation } from '../../plan/relations.ts';
import { inNamespace, isTable } from '../binding.ts';
import { isTimePart } from '../declaration.ts';
import { concatenated } from '../files/reading.ts';
import { recordInput } from '../ledger.ts';
import { comparePartitions, partitionMatches, partitionPath } from '../partition_paths.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset, Found, PartitionValues, ReadRequest } from '../storage.ts';
import { chosenWindow, type WindowChoice, windowPartitions } from '../window_partitions.ts';

type Wanted = ReadRequest['partitions'];

export interface DatasetRead {
  readonly window?: WindowChoice | 'all' | undefined;
  readonly allowMissing?: boolean | undefined;
}

function wantedBy(dataset: BoundDataset, choice: WindowChoice | 'all', scope: Scope): Wanted {
  if (choice === 'all') return 'all';
  const wanted = windowPartitions(dataset, chosenWindow(choice, scope), scope.settings.window.timezone);
  if (wanted !== 'all' || choice === 'current') return wanted;
  throw new UsageError(
    `Dataset '${dataset.name}' has no time key in partitionBy, so it has no other window to read. Leave out the window.`,
  );
}

async function partitionsAt(dataset: BoundDataset, wanted: Wanted, scope: Scope): Promise<readonly PartitionValues[]> {
  const found = await (await scope.storageOf(dataset)).partitions(dataset, scope, { partitions: wanted });
  return wanted === 'all'
    ? found
    : found.filter((partition) => wanted.some((each) => partitionMatches(partition, each)));
}

/** The dataset's place in the run's namespace. A query has none, since nothing can be written to it. */
const ownPlace = (dataset: BoundDataset, scope: Scope): BoundDataset | undefined =>
  scope.namespace === undefined || dataset.settings.query !== undefined
    ? undefined
    : inNamespace(dataset, scope.namespace);

/** Those of `partitions` whose time is not among `taken`. */
function besides(
  dataset: BoundDataset,
  partitions: readonly PartitionValues[],
  taken: readonly PartitionValues[],
): PartitionValues[] {
  const keys = dataset.partitionBy.filter(({ kind }) => isTimePart(kind));
  const timeOf = (partition: PartitionValues): string => keys.map(({ name }) => partition[name]).join('/');
  const known = new Set(taken.map(timeOf));
  return partitions.filter((partition) => !known.has(timeOf(partition)));
}

/** The partitions that a read would find, in order. */
export async function listPartitions(
  dataset: BoundDataset,
  scope: Scope,
  wanted: Wanted = 'all',
): Promise<PartitionValues[]> {
  const place = ownPlace(dataset, scope);
  const own = place ? await partitionsAt(place, wanted, scope) : [];
  return [...own, ...besides(dataset, await partitionsAt(dataset, wanted, scope), own)].sort(comparePartitions);
}

const absent = (dataset: BoundDataset, wanted: Wanted, found: readonly PartitionValues[]): PartitionValues[] =>
  // A table's rows have no folders, so an hour without rows cannot be told from one that has not come.
  wanted === 'all' || isTable(dataset.format) ? [] : besides(dataset, wanted, found);

export async function datasetExists(
  dataset: BoundDataset,
  choice: WindowChoice | 'all',
  scope: Scope,
): Promise<boolean> {
  const wanted = wantedBy(dataset, choice, scope);
  const found = await listPartitions(dataset, scope, wanted);
  return found.length > 0 && (dataset.settings.allow_gaps === true || absent(dataset, wanted, found).length === 0);
}

/** Reads at one place, and tells the ledger. A namespace that has nothing is not worth an entry. */
async function readAt(
  place: BoundDataset,
  wanted: Wanted,
  scope: Scope,
  facts: { earlier: boolean; isOptional?: boolean },
) {
  const found = await (await scope.storageOf(place)).read(place, { partitions: wanted }, scope);
  if (!found && facts.isOptional) return undefined;
  recordInput(scope.ledger, {
    dataset: place.name,
    location: place.location,
    partitions: (found?.partitions ?? []).map(partitionPath).filter((path) => path !== ''),
    asked: wanted === 'all' ? [] : wanted.map(partitionPath),
    ...(facts.earlier && { earlier: true }),
    rows: found ? (found.rowCount ?? null) : 0,
    ...(found?.quarantined !== undefined && { quarantined: found.quarantined }),
    modified: found?.modified?.toISOString() ?? null,
  });
  return found;
}

/** A namespace takes over from the real dataset one span of time at a time, or whole if it has no time keys. */
async function readPlaces(dataset: BoundDataset, wanted: Wanted, earlier: boolean, scope: Scope): Promise<Found[]> {
  const place = ownPlace(dataset, scope);
  const own = place && (await readAt(place, wanted, scope, { earlier, isOptional: true }));
  let rest = wanted;
  if (own) {
    if (!dataset.partitionBy.some(({ kind }) => isTimePart(kind))) return [own];
    rest = besides(dataset, wanted === 'all' ? await partitionsAt(dataset, 'all', scope) : wanted, own.partitions);
    if (rest.length === 0) return [own];
  }
  return [await readAt(dataset, rest, scope, { earlier }), own].filter((found) => found !== undefined);
}

function placesOf(dataset: BoundDataset, partitions: readonly PartitionValues[]): string {
  const [first, ...others] = partitions.map(partitionPath);
  if (first === undefined) return dataset.location;
  const more = others.length > 3 ? `${others.slice(0, 2).join(', ')} and ${others.length - 2} more` : others.join(', ');
  return `${dataset.location}/${first}${more && `, nor at ${more}`}`;
}

/** The rows of a dataset for a window, from the run's namespace where that has them. */
export async function readDataset(dataset: BoundDataset, options: DatasetRead, scope: Scope): Promise<Relation> {
  const { name, settings } = dataset;
  const { window: choice = 'current', allowMissing = settings.allow_missing } = options;
  const wanted = wantedBy(dataset, choice, scope);
  const earlier =
    wanted !== 'all' && choice !== 'all' && chosenWindow(choice, scope).start < scope.context.window.start;
  const found = await readPlaces(dataset, wanted, earlier, scope);
  const gaps = absent(
    dataset,
    wanted,
    found.flatMap(({ partitions }) => partitions),
  );
  if (found.length === 0 || gaps.length > 0) {
    const problem = `Dataset '${name}' has no data at ${placesOf(dataset, gaps)}`;
    const setting = found.length === 0 ? 'allow_missing' : 'allow_gaps';
    if (!allowMissing && (found.length === 0 || !settings.allow_gaps)) {
      throw new TryLaterError(
        `${problem}. Run again when it is there, or set datasets.${name}.${setting}=true to go on without it.`,
      );
    }
    scope.logger[found.length === 0 ? 'info' : 'warn'](`${problem}. Going on without it.`);
  }
  return concatenated(
    dataset.schema,
    found.map(({ rows }) => rows),
  );
}
