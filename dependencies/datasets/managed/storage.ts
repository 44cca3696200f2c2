import type { ManagedTable, ManagedTables, ManagedWrite, TableName } from '../../engines/tables.ts';
import { UsageError } from '../../errors/errors.ts';
import { call, literal } from '../../plan/build.ts';
import { cache, countRows, filter, limit, rowsRelation, selectColumns, withColumns } from '../../plan/builders.ts';
import { columnOf, namesOf } from '../../plan/columns.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset, Storage } from '../storage.ts';
import { columnFor, declaredRows } from '../tables/declared_rows.ts';
import { fittedRows } from '../tables/fitted_rows.ts';
import { asStored, chosenPartitions, inPartitions, partitionsIn, withKeyColumns } from '../tables/key_columns.ts';
import { type MergeRequest, mergeChanges, rowsWithKeys } from '../tables/merge_changes.ts';
import { asOf } from '../tables/time_travel.ts';
import { clears, noteFor, noteOf, type Partitions, transactionId, withEmptyPartitions } from '../tables/write_notes.ts';
import { alreadyPresent } from '../write_errors.ts';
import { isOnce, skippedWrite } from '../writing/file_rows.ts';
import type { Staged, WriteRequest } from '../writing/request.ts';

interface Place {
  readonly dataset: BoundDataset;
  readonly engine: ManagedTables;
  readonly name: TableName;
  readonly scope: Scope;
}

/**
 * Delta skips a write whose id has reached its version. With the version of the last overwrite of its partitions, a
 * write counts as made for just as long as its rows can be there.
 */
async function transactionOf({ engine, name }: Place, table: ManagedTable | undefined, request: WriteRequest) {
  if (!isOnce(request)) return { transaction: undefined, wasMade: false };
  const history = table?.isDelta ? await engine.history(name) : [];
  const version = history.find((change) => clears(change, request.partitions))?.version ?? 0;
  const wasMade = history.some((change) => change.version >= version && noteOf(change)?.write_id === request.writeId);
  return { transaction: { id: transactionId(request), version }, wasMade };
}

function checkPlainWrite({ dataset }: Place, table: ManagedTable | undefined, request: WriteRequest): void {
  const refuse = (problem: string): never => {
    throw new UsageError(`${dataset.location} is no Delta table, so ${problem}`);
  };
  if (isOnce(request) || request.mode === 'merge') {
    const what = request.mode === 'merge' ? 'it cannot be merged into' : 'a re-run would add its rows twice';
    refuse(`${what}. Create it USING delta, or write with mode 'overwrite_window'.`);
  }
  if (!table) return;
  const added = dataset.schema.find(({ name }) => !columnFor(name, table.rows.schema));
  if (added) refuse(`the column '${added.name}' cannot be added to it. Add it with ALTER TABLE.`);
  const keys = request.partitions === 'all' ? [] : Object.keys(request.partitions[0] ?? {});
  const loose = keys.find((key) => !table.partitionColumns.some((own) => own.toLowerCase() === key.toLowerCase()));
  if (loose) refuse(`it must be partitioned by '${loose}' for one window to be replaced.`);
}

/** Left lazy, so that Delta sees which files the merge reads, and notices a rival that changes them. */
async function changesOf(place: Place, table: ManagedTable, request: MergeRequest) {
  const existing = await declaredRows(
    place.dataset,
    inPartitions(place.dataset, table.rows, request.partitions),
    place.scope,
  );
  const { rows, action } = mergeChanges(place.dataset, rowsWithKeys(existing, request), request);
  const isDeleted = call('eq', columnOf(rows, action), literal('delete'));
  const kept = selectColumns(filter(rows, call('not', isDeleted)), namesOf(existing));
  return { rows: withColumns(rows, [[action, isDeleted]]), deleted: action, kept };
}

async function stage(place: Place, request: WriteRequest): Promise<Staged> {
  const { dataset, engine, name, scope } = place;
  const { runner } = scope;
  const existing = await engine.open(name);
  const isDelta = existing?.isDelta ?? 'path' in name;
  if (!isDelta) checkPlainWrite(place, existing, request);
  const { transaction, wasMade } = await transactionOf(place, existing, request);
  if (wasMade) return skippedWrite(dataset);
  if (existing && request.mode === 'fail_if_present') {
    const [row] = await runner.collect(limit(inPartitions(dataset, existing.rows, request.partitions), 1));
    if (row) throw alreadyPresent(dataset, dataset.location);
  }

  const schema = existing?.rows.schema ?? [];
  const keyed = (rows: Relation): Relation => withKeyColumns(rows, dataset, request.fixed, schema, scope);
  const stored = (partitions: Partitions, rows: Relation): Partitions => asStored(dataset, partitions, rows.schema);
  const partitionBy = dataset.partitionBy.map((key) => key.name);
  const common = { table: name, existing, partitionBy, note: noteFor(request, scope), transaction };
  const staged = (write: ManagedWrite | undefined, rows: Relation, rowCount: number): Staged => ({
    rowCount,
    rows: async () => rows,
    publish: async () => write && engine.write(write),
    discard: async () => undefined,
  });

  if (request.mode === 'merge' && existing) {
    const { rows, deleted, kept } = await changesOf(place, existing, request);
    // A deleted row has nulls in all but its keys, so it is for Delta to guard the table's NOT NULL columns.
    const fitted = fittedRows(
      dataset,
      keyed(rows),
      schema.map((field) => ({ ...field, nullable: true })),
    );
    const own = (key: string): string => columnFor(key, fitted.schema)?.name ?? key;
    const within = Object.fromEntries(Object.entries(request.fixed).map(([key, value]) => [own(key), value]));
    const [[count] = []] = await runner.collect(countRows(request.rows));
    const write = { ...common, mode: 'merge', rows: fitted, keys: request.keys.map(own), deleted, within } as const;
    return staged(write, kept, Number(count));
  }

  const given = request.mode === 'merge' ? request.merged(rowsRelation(dataset.schema, [])) : request.rows;
  fittedRows(dataset, keyed(given), schema);
  const computed = await runner.resolve(cache(given));
  const rowCount = Number((await runner.collect(countRows(computed)))[0]?.[0]);
  const rows = fittedRows(dataset, keyed(computed), schema);
  if (request.mode === 'append' || request.mode === 'merge') {
    // An append of no rows is not recorded, so that a re-run can still add the rows that came late.
    const empty = { ...common, transaction: undefined, note: noteFor({ ...request, writeId: '' }, scope) };
    const write = { ...(rowCount > 0 ? common : empty), mode: 'append', rows } as const;
    return staged(existing && rowCount === 0 ? undefined : write, computed, rowCount);
  }
  return staged({ ...common, mode: 'replace', rows, partitions: stored(request.partitions, rows) }, computed, rowCount);
}

async function find({ dataset, engine, name, scope }: Place, wanted: Partitions) {
  const travel = asOf(dataset, scope);
  const table = await engine.open(name, travel);
  if (!table) return undefined;
  const filled = await partitionsIn(dataset, inPartitions(dataset, table.rows, wanted), scope);
  const history = async () => (table.isDelta && travel === undefined ? engine.history(name) : []);
  return { table, present: await withEmptyPartitions(filled, wanted, history) };
}

/** Tables that the engine reads and commits to itself. `nameOf` says which one a dataset is. */
export function managedStorage(engine: ManagedTables, nameOf: (dataset: BoundDataset) => TableName): Storage {
  const placeOf = (dataset: BoundDataset, scope: Scope): Place => ({ dataset, engine, name: nameOf(dataset), scope });
  return {
    partitions: async (dataset, scope, request) =>
      (await find(placeOf(dataset, scope), request?.partitions ?? 'all'))?.present ?? [],

    async read(dataset, { partitions: wanted }, scope) {
      const found = await find(placeOf(dataset, scope), wanted);
      const { chosen, narrowed } = chosenPartitions(dataset, found?.present ?? [], wanted);
      if (!found || (chosen.length === 0 && wanted !== 'all')) return undefined;
      const rows = await declaredRows(dataset, inPartitions(dataset, found.table.rows, narrowed), scope);
      return { rows, partitions: chosen, modified: undefined };
    },

    stage: (dataset, request, scope) => stage(placeOf(dataset, scope), request),
  };
}
