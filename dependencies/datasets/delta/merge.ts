import type { DeltaFiles } from '../../engines/tables.ts';
import { call, literal, windowCall } from '../../plan/build.ts';
import { distinct, project, selectColumns } from '../../plan/builders.ts';
import { columnOf, namesOf, unusedName } from '../../plan/columns.ts';
import { joinUsing } from '../../plan/joins.ts';
import type { Relation } from '../../plan/relations.ts';
import { unionAll } from '../../plan/sets.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';
import { columnFor, declaredNames, wantedColumns } from '../tables/declared_rows.ts';
import { unless } from '../tables/fitted_rows.ts';
import { isAmong } from '../tables/key_columns.ts';
import { type MergeRequest, repeatedKeys, rowsWithKeys } from '../tables/merge_changes.ts';
import type { AddFile } from './actions.ts';
import { refusal } from './features.ts';
import { checkTypes } from './read.ts';
import type { Snapshot } from './snapshot.ts';
import { partitionReader, scanFiles, schemaOfTable } from './table.ts';

export interface Merge {
  readonly dataset: BoundDataset;
  readonly request: MergeRequest;
  readonly engine: DeltaFiles;
  readonly scope: Scope;
}

/** The dataset's columns of these rows of the table, then the named others as they are. */
async function declaredWith({ dataset, scope }: Merge, rows: Relation, others: readonly string[]): Promise<Relation> {
  const quiet = { logger: { ...scope.logger, warn: () => undefined } };
  const kept = rows.schema
    .filter(({ name }) => others.includes(name))
    .map((field) => ({ field, stored: field, complaint: '', quotable: false }));
  return (await scope.engine.tables()).convert(rows, [...wantedColumns(dataset, rows.schema, quiet), ...kept]);
}

/** Those of the files that hold a row with one of the source's keys. It reads only the key columns. */
export async function filesWithKeys(merge: Merge, table: Snapshot, files: readonly AddFile[]): Promise<AddFile[]> {
  const { dataset, request, engine, scope } = merge;
  const partitionOf = partitionReader(dataset, table);
  const candidates = files.filter((file) => !partitionOf || isAmong(partitionOf(file), request.partitions));
  if (candidates.length === 0) return [];
  const position = unusedName('submit_file', scanFiles(engine, table, []), request.rows);
  const rows = await declaredWith(merge, scanFiles(engine, table, candidates, position), [position]);
  const found = await scope.runner.collect(distinct(selectColumns(rowsWithKeys(rows, request), [position])));
  const touched = found.flatMap(([at]) => candidates[Number(at)] ?? []);
  if (touched.some((file) => file.deletionVector)) {
    throw refusal(table.root, 'merge into it', 'the feature deletionVectors');
  }
  return touched;
}

/** What takes the place of the touched files. Columns that only the table has keep their values. */
export async function mergedRows(merge: Merge, table: Snapshot, touched: readonly AddFile[]): Promise<Relation> {
  const { dataset, request, engine } = merge;
  const { keys } = request;
  const declared = declaredNames(dataset);
  const ours = declared.map((name) => columnFor(name, schemaOfTable(table), declared)?.name);
  const others = schemaOfTable(table).flatMap(({ name }) => (ours.includes(name) ? [] : name));
  if (touched.length > 0) checkTypes(table, 'merge into it', () => true);
  const old = await declaredWith(merge, scanFiles(engine, table, touched), others);
  if (others.length === 0) return request.merged(old);

  const matched = rowsWithKeys(old, request);
  const merged = request.merged(selectColumns(matched, namesOf(request.rows)));
  const rowsOfKey = windowCall('count', [], { partitionBy: keys.map((key) => columnOf(matched, key)), orderBy: [] });
  const extras = project(matched, [
    ...keys.map(
      (key) =>
        [key, unless(call('gt', rowsOfKey, literal(1)), repeatedKeys(dataset, keys), columnOf(matched, key))] as const,
    ),
    ...others.map((name) => [name, columnOf(matched, name)] as const),
  ]);
  return unionAll([rowsWithKeys(old, request, 'anti'), joinUsing(merged, extras, keys, 'left')]);
}
