import { UsageError } from '../errors/errors.ts';
import { checkOptions } from '../frame/arguments.ts';
import { bareOrQuoted } from '../frame/cell_text.ts';
import type { DataFrame } from '../frame/data_frame.ts';
import { frameOf } from '../frame/frames.ts';
import { isFrame, planOf } from '../frame/plan_of.ts';
import { parseTable } from '../frame/table_syntax.ts';
import { rowsRelation } from '../plan/builders.ts';
import type { Shape, UnknownShape } from '../plan/sql_types.ts';
import {
  type GivenColumns,
  type GivenRows,
  objectsOf,
  type PartialRow,
  type Rows,
  schemaOfGiven,
  toTuples,
} from './given_rows.ts';
import { sharedRunner } from './shared_session.ts';

type Cell = string | number | bigint | boolean | Date | null;

export const sharedFrame = <S extends Shape = UnknownShape>({ schema, rows }: Rows): DataFrame<S> =>
  frameOf(rowsRelation(schema, rows), sharedRunner);

const cellText = (value: Cell): string =>
  typeof value === 'string' ? bareOrQuoted(value) : value instanceof Date ? value.toISOString() : String(value);

/**
 * A frame from a table with typed headers, as `show()` prints it. An empty cell, or `null`, is null.
 *
 * @example
 * const people = table`
 *   | first_name STRING | age INT |
 *   | Ada               | 36      |
 *   | Tim               |         |
 * `;
 */
export function table(text: TemplateStringsArray | string, ...values: readonly Cell[]): DataFrame<UnknownShape> {
  return sharedFrame(parseTable(typeof text === 'string' ? text : String.raw(text, ...values.map(cellText))));
}

function rowsOfLiteral(frame: unknown): unknown {
  const plan = planOf(frame);
  if (plan.kind === 'rows') return objectsOf(plan);
  throw new UsageError('testFrame takes the frame of a table or a fixture. For a computed one, use frame.to(columns).');
}

/**
 * A typed frame with all the columns of a dataset or a schema. A table's headers need no types here. A column that is
 * left out gets its default, or else null.
 *
 * @example
 * const people = testFrame(users, [{ age: 17 }, { age: 18 }], { defaults: { first_name: 'Ada' } });
 */
export function testFrame<S extends Shape = UnknownShape>(
  columns: GivenColumns<S>,
  rows: NoInfer<GivenRows<S>> = [],
  options: { readonly defaults?: NoInfer<PartialRow<S>> } = {},
): DataFrame<S> {
  const { defaults } = checkOptions(options, 'testFrame', ['defaults']);
  const schema = schemaOfGiven(columns);
  return sharedFrame({ schema, rows: toTuples(isFrame(rows) ? rowsOfLiteral(rows) : rows, schema, defaults) });
}
