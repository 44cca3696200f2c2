import { aggregate as aggregateCall, call, literal } from '../../plan/build.ts';
import { aggregate, project, selectColumns } from '../../plan/builders.ts';
import { columnOf, unusedName } from '../../plan/columns.ts';
import { joinUsing } from '../../plan/joins.ts';
import type { Relation } from '../../plan/relations.ts';
import type { BoundDataset } from '../storage.ts';
import type { WriteRequest } from '../writing/request.ts';
import { unless } from './fitted_rows.ts';

export type MergeRequest = Extract<WriteRequest, { readonly mode: 'merge' }>;

export const repeatedKeys = ({ location }: BoundDataset, keys: readonly string[]): string =>
  `${location} has several rows with one key (${keys.join(', ')}), so the merge cannot tell which to update.`;

/** The rows that have one of the keys of the merge's source. */
export function rowsWithKeys(
  existing: Relation,
  { rows, keys }: MergeRequest,
  how: 'semi' | 'anti' = 'semi',
): Relation {
  return joinUsing(existing, selectColumns(rows, keys), keys, how);
}

/**
 * A merge as one row for each key that it touches: the dataset's columns, then an action, which is `insert`, `update`
 * or `delete`. `touched` are the existing rows that have the source's keys.
 */
export function mergeChanges(dataset: BoundDataset, touched: Relation, request: MergeRequest) {
  const { keys } = request;
  const [action, before, after] = [
    unusedName('submit_action', touched),
    unusedName('submit_before', touched),
    unusedName('submit_after', touched),
  ];
  const merged = request.merged(touched);
  const kept = project(merged, [
    ...merged.schema.map(({ name }) => [name, columnOf(merged, name)] as const),
    [after, literal(true)],
  ]);
  const both = joinUsing(kept, aggregate(touched, keys, [[before, aggregateCall('count')]]), keys, 'full');
  const [count, survives] = [columnOf(both, before), columnOf(both, after)];
  const kind = call(
    'when',
    ...[call('isnull', count), literal('insert')],
    ...[call('isnull', survives), literal('delete')],
    literal('update'),
  );
  const rows = project(both, [
    ...dataset.schema.map(({ name }) => [name, columnOf(both, name)] as const),
    [action, unless(call('gt', count, literal(1)), repeatedKeys(dataset, keys), kind)],
  ]);
  return { rows, action };
}
