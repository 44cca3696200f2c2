import { aggregate as aggregateCall, call, literal } from '../../plan/build.ts';
import { aggregate, filter, limit, project } from '../../plan/builders.ts';
import { columnOf, unusedName } from '../../plan/columns.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';

const SAMPLE_ROWS = 5;

/** The first few rows as a table for a message, without the values of personal columns. */
export async function sampleText(dataset: BoundDataset, rows: Relation, scope: Scope): Promise<string> {
  const shown = project(
    limit(rows, SAMPLE_ROWS),
    rows.schema.map(({ name }) => [name, dataset.personal.includes(name) ? literal('***') : columnOf(rows, name)]),
  );
  const { formatTable } = await import('../../frame/table_text.ts');
  return formatTable(shown.schema, await scope.runner.collect(shown), { truncate: 60 }).trimEnd();
}

/** Each value of the key columns, and last how many rows have it. */
export function keyCounts(rows: Relation, keys: readonly string[]): { counts: Relation; repeated: Relation } {
  const name = unusedName('occurrences', rows);
  const counts = aggregate(rows, keys, [[name, aggregateCall('count')]]);
  return { counts, repeated: filter(counts, call('gt', columnOf(counts, name), literal(1))) };
}
