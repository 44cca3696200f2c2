import { AssertionError } from 'node:assert';
import { UsageError } from '../../errors/errors.ts';
import { checkOptions } from '../../frame/arguments.ts';
import type { DataFrame } from '../../frame/data_frame.ts';
import { FrameActions } from '../../frame/frame_actions.ts';
import { isFrame, planOf } from '../../frame/plan_of.ts';
import type { Runner } from '../../frame/runner.ts';
import { parseGrid } from '../../frame/table_syntax.ts';
import { rowsRelation } from '../../plan/builders.ts';
import { namesOf } from '../../plan/columns.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Shape } from '../../plan/sql_types.ts';
import { relaxed } from '../../plan/types.ts';
import { type GivenColumns, type GivenRows, readGrid, schemaOfGiven, toTuples } from '../given_rows.ts';
import {
  closenessOf,
  FRAME_OPTIONS,
  type FrameComparison,
  namedColumns,
  SCHEMA_OPTIONS,
  type SchemaComparison,
} from './options.ts';
import { comparePlans, fetched, fetchedIfSmall, withOnly, withRowNumbers } from './plans.ts';
import type { RowDifference } from './rows.ts';
import { compareSchemas, describeSchema } from './schemas.ts';

/** Rows and headers without types take the actual frame's. */
async function expectedPlan(expected: unknown, actual: Relation, runner: Runner): Promise<Relation> {
  if (isFrame(expected)) {
    const own = FrameActions.runnerOf(expected);
    return own === runner ? fetchedIfSmall(planOf(expected), own) : fetched(planOf(expected), own);
  }
  const loose = actual.schema.map(({ name, type }) => ({ name, type: relaxed(type), nullable: true }));
  const { schema, rows } =
    typeof expected === 'string'
      ? readGrid(parseGrid(expected), loose)
      : { schema: loose, rows: toTuples(expected, loose) };
  return rowsRelation(schema, rows);
}

const report = () => import('./report.ts');

const differs = ({ missing, unexpected }: RowDifference): boolean => missing.count + unexpected.count > 0;

/** How two frames differ, or `undefined` if they do not. */
export async function frameDifference(
  frame: unknown,
  given: unknown,
  options: FrameComparison = {},
): Promise<string | undefined> {
  checkOptions(options, 'A comparison of frames', FRAME_OPTIONS);
  const closeness = closenessOf(options);
  const plan = planOf(frame, 'The actual value');
  const runner = FrameActions.runnerOf(frame as object);
  const wanted = await expectedPlan(given, plan, runner);
  if (options.checkNullability && !isFrame(given)) {
    throw new UsageError('checkNullability needs an expected frame, such as one from table or testFrame.');
  }
  const key = namedColumns('key', options.key, namesOf(wanted));
  const { lines, common } = compareSchemas(plan.schema, wanted.schema, options);
  const sections = lines.length > 0 ? [describeSchema(lines)] : [];
  if (common.length === 0 && lines.length === 0) throw new UsageError('ignoreColumns leaves no column to compare.');
  if (common.length > 0) {
    const [actual, expected] = [await fetchedIfSmall(withOnly(plan, common), runner), withOnly(wanted, common)];
    const found = await comparePlans(actual, expected, closeness, runner);
    if (differs(found)) sections.push((await report()).describeRows(common, found, key, closeness));
    else if (options.checkRowOrder) {
      const [left, right] = [await withRowNumbers(actual, runner), await withRowNumbers(expected, runner)];
      const misplaced = await comparePlans(left, right, closeness, runner);
      if (differs(misplaced)) sections.push((await report()).describeOrder(right.schema, misplaced, closeness));
    }
  }
  return sections.length > 0 ? ['The frames differ.', ...sections].join('\n\n') : undefined;
}

/** How two schemas differ, or `undefined` if they do not. */
export function schemaDifference(actual: unknown, expected: unknown, options: SchemaComparison = {}) {
  checkOptions(options, 'A comparison of schemas', SCHEMA_OPTIONS);
  const schemaOf = (given: unknown) => (isFrame(given) ? planOf(given).schema : schemaOfGiven(given as GivenColumns));
  const { lines } = compareSchemas(schemaOf(actual), schemaOf(expected), options);
  return lines.length > 0 ? `The schemas differ.\n\n${describeSchema(lines)}` : undefined;
}

/**
 * Rejects unless the frame has the expected columns, and each expected row as often as expected. Rows, and headers
 * without types, take the frame's own types.
 *
 * @example
 * await assertFrameEqual(transform(people, config), [{ full_name: 'Ada Lovelace', age: 36 }], { key: 'full_name' });
 */
export async function assertFrameEqual<S extends Shape>(
  actual: DataFrame<S>,
  expected: NoInfer<GivenRows<S>>,
  options?: FrameComparison,
): Promise<void> {
  const message = await frameDifference(actual, expected, options);
  if (message) throw new AssertionError({ message, stackStartFn: assertFrameEqual });
}

/**
 * Throws unless both have the same columns and types. It runs no query.
 *
 * @example
 * assertSchemaEqual(transform(people, config), adults);
 */
export function assertSchemaEqual(
  actual: DataFrame | GivenColumns,
  expected: DataFrame | GivenColumns,
  options?: SchemaComparison,
): void {
  const message = schemaDifference(actual, expected, options);
  if (message) throw new AssertionError({ message, stackStartFn: assertSchemaEqual });
}
