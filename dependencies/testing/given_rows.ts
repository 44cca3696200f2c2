// The forms in which a test gives rows and columns.
import type { Declaration } from '../datasets/declaration.ts';
import { BadDataError, UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { parseCell } from '../frame/cell_text.ts';
import type { DataFrame } from '../frame/data_frame.ts';
import { isFrame } from '../frame/plan_of.ts';
import { parseGrid, parseHeader } from '../frame/table_syntax.ts';
import { type InputOf, type Shape, toSchema } from '../plan/sql_types.ts';
import { isRecord, toTuple, toValue } from '../plan/to_value.ts';
import { checkFieldNames, type Field, type Schema } from '../plan/types.ts';
import type { Tuple } from '../plan/values.ts';

/** A row that may leave out any column. */
export type PartialRow<S extends Shape> = { readonly [Name in keyof S]?: InputOf<S[Name]> | undefined };

/** Rows as objects, as the text of a table, or as a frame. */
export type GivenRows<S extends Shape = Shape> = readonly PartialRow<S>[] | string | DataFrame;

/** A dataset, a record of types, or Spark's DDL text. */
export type GivenColumns<S extends Shape = Shape> = Pick<Declaration<S>, 'name' | 'schema'> | S | string;

/** Cells of text, the header first. */
export type Grid = readonly { readonly line: number; readonly cells: readonly string[] }[];

export interface Rows {
  readonly schema: Schema;
  readonly rows: readonly Tuple[];
}

type Row = Readonly<Record<string, unknown>>;

export function schemaOfGiven(columns: GivenColumns): Schema {
  if (typeof columns === 'string') return toSchema(columns);
  if (!isRecord(columns) || isFrame(columns)) {
    throw new UsageError("The columns are a dataset, a record of types such as { id: t.int }, or DDL text: 'id INT'.");
  }
  return toSchema((typeof columns.name === 'string' ? columns.schema : columns) as Shape);
}

/** A header without a type takes that of the `known` column. */
function fieldOfHeader(header: string, known: Schema): Field {
  const field = known.find(({ name }) => name === header);
  if (field || known.length === 0 || /\s/.test(header)) return field ?? parseHeader(header);
  const names = known.map(({ name }) => name);
  throw new BadDataError(`In the header of the table: ${unknownName('column', header, names)}`);
}

/** A table's own columns and rows. */
export function readGrid([header, ...body]: Grid, known: Schema): Rows {
  if (!header) throw new BadDataError('A table needs a header, such as | first_name STRING | age INT |.');
  const schema = header.cells.map((cell) => fieldOfHeader(cell, known));
  checkFieldNames(schema.map(({ name }) => name));
  const rows = body.map(({ line, cells }) =>
    schema.map((field, at) => {
      const where = `line ${line} of the table, column ${field.name}`;
      return toValue(parseCell(cells[at] ?? '', field.type, where), field, where);
    }),
  );
  return { schema, rows };
}

export const objectsOf = ({ schema, rows }: Rows): Row[] =>
  rows.map((row) => Object.fromEntries(schema.map(({ name }, at) => [name, row[at]])));

/** Checks rows against a schema. A column that a row leaves out gets its default, or else null. */
export function toTuples(data: unknown, schema: Schema, defaults: Row = {}): Tuple[] {
  const rows: unknown = typeof data === 'string' ? objectsOf(readGrid(parseGrid(data), schema)) : data;
  if (!Array.isArray(rows)) {
    const found = rows instanceof Promise ? 'a promise: await it first' : String(rows);
    throw new UsageError(`Rows are an array of objects or the text of a table, but this is ${found}.`);
  }
  const names = schema.map(({ name }) => name);
  const stray = Object.keys(defaults).find((name) => !names.includes(name));
  if (stray !== undefined) throw new BadDataError(`In the defaults: ${unknownName('column', stray, names)}`);
  const filled = (row: Row): Row => ({
    ...defaults,
    ...Object.fromEntries(Object.entries(row).filter(([, value]) => value !== undefined)),
  });
  return rows.map((row, at) => toTuple(isRecord(row) ? filled(row) : row, schema, `row ${at + 1}`));
}

export const collected = async (data: unknown): Promise<unknown> =>
  isFrame(data) ? (data as unknown as DataFrame).collect() : data;
