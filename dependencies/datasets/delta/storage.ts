import { TryLaterError } from '../../errors/errors.ts';
import type { Schema } from '../../plan/types.ts';
import { managedStorage } from '../managed/storage.ts';
import { partitionPath } from '../partition_paths.ts';
import type { PathRead } from '../reading/read_path.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';
import { reach } from '../stores/reach.ts';
import { chosenStorage } from '../tables/chosen_storage.ts';
import { asOf } from '../tables/time_travel.ts';
import { checkTypes, findTable, readTable } from './read.ts';
import { schemaOfTable } from './table.ts';

async function deltaAt(location: string, scope: Scope) {
  await reach(location, scope);
  return (await scope.engine.tables()).delta;
}

/** An engine that has Delta's own writer uses it. For any other, the submitter keeps the log. */
export const deltaStorage = chosenStorage(async ({ location }, scope) => {
  const delta = await deltaAt(location, scope);
  if (delta.kind === 'managed') return managedStorage(delta, () => ({ path: location }));
  return {
    partitions: async (dataset, _scope, request) =>
      (await findTable(dataset, request?.partitions ?? 'all', delta, scope))?.present ?? [],
    read: (dataset, { partitions }) => readTable(dataset, partitions, delta, scope),
    stage: async (dataset, request) => (await import('./write.ts')).stageWrite(dataset, request, delta, scope),
  };
});

async function layoutOf(place: BoundDataset, needsAll: boolean, scope: Scope) {
  const delta = await deltaAt(place.location, scope);
  if (delta.kind === 'managed') {
    const table = await delta.open({ path: place.location }, asOf(place, scope));
    return table && { schema: table.rows.schema, keys: table.partitionColumns };
  }
  const table = (await findTable(place, 'all', delta, scope))?.table;
  if (table) checkTypes(table, 'read it', () => needsAll);
  return table && { schema: schemaOfTable(table), keys: table.metadata.partitionColumns };
}

/** Reads a Delta table that no dataset declares, with its own columns unless others are given. */
export async function readDeltaPath(place: BoundDataset, given: Schema | undefined, scope: Scope): Promise<PathRead> {
  const { location } = place;
  const layout = await layoutOf(place, given === undefined, scope);
  const partitionBy = (layout?.keys ?? []).map((name) => ({ name, kind: 'value', column: undefined }) as const);
  const dataset = layout && ({ ...place, format: 'delta', schema: given ?? layout.schema, partitionBy } as const);
  const found = dataset && (await deltaStorage.read(dataset, { partitions: 'all' }, scope));
  if (!found) throw new TryLaterError(`There is no Delta table at ${location}.`);
  const partitions = partitionBy.length > 0 ? found.partitions : [];
  scope.ledger.inputs.push({
    dataset: location,
    location,
    partitions: partitions.map(partitionPath),
    asked: [],
    rows: found.rowCount ?? null,
    modified: found.modified?.toISOString() ?? null,
  });
  return { rows: found.rows, format: 'delta', location, partitions };
}
