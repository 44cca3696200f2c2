import { cast } from '../../plan/build.ts';
import { distinct, project } from '../../plan/builders.ts';
import { columnOf } from '../../plan/columns.ts';
import type { Relation } from '../../plan/relations.ts';
import { STRING } from '../../plan/types.ts';
import { partitionPath } from '../partition_paths.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset, PartitionValues } from '../storage.ts';
import { inKeyOrder } from './target.ts';

/** The values that rows have for some partition keys, each together with those that are `fixed`. */
export async function partitionsOfRows(
  dataset: BoundDataset,
  rows: Relation,
  keys: readonly string[],
  fixed: PartitionValues,
  scope: Scope,
): Promise<PartitionValues[]> {
  const names = keys.filter((name) => !Object.hasOwn(fixed, name));
  if (names.length === 0) return [fixed];
  const texts = project(
    rows,
    names.map((name) => [name, cast(columnOf(rows, name), STRING)]),
  );
  const found = (await scope.runner.collect(distinct(texts))).map((row) => {
    const values = Object.fromEntries(names.map((name, at) => [name, String(row[at] ?? '') || null]));
    return inKeyOrder(dataset, { ...values, ...fixed });
  });
  // Empty text and null share a folder.
  return [...new Map(found.map((values) => [partitionPath(values), values])).values()];
}
