import type { Runner } from '../../frame/runner.ts';
import { isOrdered, limit, numbered, rowsRelation, selectColumns } from '../../plan/builders.ts';
import { unusedName } from '../../plan/columns.ts';
import type { Relation } from '../../plan/relations.ts';
import { BIGINT, containsType, isFloating, isNested, type Schema } from '../../plan/types.ts';
import type { Tuple } from '../../plan/values.ts';
import type { Closeness } from './options.ts';
import { compareRows, type RowDifference } from './rows.ts';
import { isInexact } from './values.ts';

/** Up to this many rows, fetching a frame is quicker than comparing it in the engine. */
const SMALL = 2000;

/** A plan's rows, if they are at hand, and else at most `most` of them. */
const rowsOf = async (plan: Relation, runner: Runner, most?: number): Promise<readonly Tuple[]> =>
  plan.kind === 'rows' ? plan.rows : runner.collect(most === undefined ? plan : limit(plan, most));

export const fetched = async (plan: Relation, runner: Runner): Promise<Relation> =>
  rowsRelation(plan.schema, await rowsOf(plan, runner));

/** The plan as its rows if they are few, so that no later step runs it again. */
export async function fetchedIfSmall(plan: Relation, runner: Runner): Promise<Relation> {
  const rows = await rowsOf(plan, runner, SMALL + 1);
  return rows.length > SMALL ? plan : rowsRelation(plan.schema, rows);
}

export function withOnly(plan: Relation, schema: Schema): Relation {
  const names = schema.map(({ name }) => name);
  if (plan.kind !== 'rows') return selectColumns(plan, names);
  const places = names.map((name) => plan.schema.findIndex((field) => field.name === name));
  return rowsRelation(
    places.flatMap((at) => plan.schema[at] ?? []),
    plan.rows.map((row) => places.map((at) => row[at] ?? null)),
  );
}

/** The plan with each row's number, from 1, as its last column. */
export async function withRowNumbers(plan: Relation, runner: Runner): Promise<Relation> {
  if (isOrdered(plan)) return numbered(plan, []).plan;
  const rows = await rowsOf(plan, runner);
  return rowsRelation(
    [...plan.schema, { name: unusedName('_place', plan), type: BIGINT, nullable: false }],
    rows.map((row, at) => [...row, BigInt(at + 1)]),
  );
}

/** Compares the rows of two plans with the same columns, as multisets. */
export async function comparePlans(
  actual: Relation,
  expected: Relation,
  closeness: Closeness,
  runner: Runner,
): Promise<RowDifference> {
  const { schema } = expected;
  const isBeyondEngine = schema.some(
    ({ type }) =>
      isNested(type) &&
      containsType(type, (inner) => isInexact(inner, closeness) || (isFloating(inner) && !closeness.equalNaN)),
  );
  if (isBeyondEngine || (actual.kind === 'rows' && expected.kind === 'rows')) {
    return compareRows(schema, await rowsOf(actual, runner), await rowsOf(expected, runner), closeness);
  }
  const { compareInEngine } = await import('./in_engine.ts');
  const found = await compareInEngine({ actual, expected }, closeness, runner, SMALL);
  const isWhole = Math.max(found.missing.count, found.unexpected.count) <= SMALL;
  // Rows that the engine's order kept apart may yet be close to each other.
  return isWhole ? compareRows(schema, found.unexpected.rows, found.missing.rows, closeness) : found;
}
