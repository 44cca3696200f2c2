// Given rows, parted as a dataset's folders would hold them.
import { type Declaration, isTimePart } from '../datasets/declaration.ts';
import { canonicalValue, partitionPath } from '../datasets/partition_paths.ts';
import type { PartitionKey, PartitionValues } from '../datasets/storage.ts';
import { UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { parseCell, quote } from '../frame/cell_text.ts';
import { parseGrid } from '../frame/table_syntax.ts';
import type { Shape } from '../plan/sql_types.ts';
import { isRecord } from '../plan/to_value.ts';
import { type Field, type Schema, STRING } from '../plan/types.ts';
import type { InputValue, Tuple } from '../plan/values.ts';
import { objectsOf, type PartialRow, readGrid, schemaOfGiven, toTuples } from './given_rows.ts';

/** Values of partition keys, such as `{ dt: '2024-03-10', hour: 3 }`. */
export type GivenPartition = Readonly<Record<string, string | number | bigint | boolean | null>>;

export interface GivenOptions<S extends Shape = Shape> {
  /** Where the rows lie. A table can also say so itself, in columns named as the keys. */
  readonly partition?: GivenPartition;
  /** For the columns that a row leaves out, which are otherwise null. */
  readonly defaults?: PartialRow<S>;
}

export interface Part {
  readonly partition: PartitionValues;
  readonly rows: readonly Tuple[];
  /** A job wrote it, and no test gave it. */
  readonly isWritten?: boolean;
}

export interface Layout {
  readonly name: string;
  readonly schema: Schema;
  readonly partitionBy: readonly PartitionKey[];
}

export function layoutOf(dataset: Declaration): Layout {
  if (typeof dataset?.name !== 'string') throw new UsageError('Expected a dataset, as ddl/ declares it.');
  const schema = schemaOfGiven(dataset);
  const partitionBy = Object.entries(dataset.partitionBy ?? {}).map(([name, kind]) => {
    return { name, kind, column: schema.find((field) => field.name === name) };
  });
  return { name: dataset.name, schema, partitionBy };
}

/** The schema, then the keys that live in the path alone, as text. */
export const withPathKeys = ({ schema, partitionBy }: Layout): Schema => [
  ...schema,
  ...partitionBy.filter(({ column }) => !column).map(({ name }): Field => ({ name, type: STRING, nullable: true })),
];

/** A time key that is spelt otherwise would make a partition that no window reads. */
function keyText(key: PartitionKey, value: unknown): string | null {
  const text = canonicalValue(key, String(value ?? '') || null);
  const [spelling, example] = key.kind === 'date' ? [/^\d{4}-\d\d-\d\d$/, "'2024-03-10'"] : [/^\d+([+-]\d{4})?$/, '3'];
  if (!isTimePart(key.kind) || spelling.test(text ?? '')) return text;
  throw new UsageError(`The partition key '${key.name}' is '${text}'. Give a value such as ${example}.`);
}

/** The given values as folders spell them, in the keys' order. */
export function partitionValues({ name, partitionBy }: Layout, given: GivenPartition = {}): PartitionValues {
  const names = partitionBy.map((key) => key.name);
  const stray = Object.keys(given).find((key) => !names.includes(key));
  if (stray !== undefined) throw new UsageError(`Dataset '${name}': ${unknownName('partition key', stray, names)}`);
  const named = partitionBy.filter((key) => given[key.name] !== undefined);
  return Object.fromEntries(named.map((key) => [key.name, keyText(key, given[key.name])]));
}

/** The value that a folder's name gives a column. */
export const valueInPath = (text: string | null, { name, type }: Field): InputValue =>
  text === null ? null : parseCell(quote(text), type, `the partition key ${name}`);

/** Parts the rows. A partition lacks the keys that nothing gave. With no rows, there is one, and it is empty. */
export function toParts(layout: Layout, data: unknown, { partition, defaults }: GivenOptions): Part[] {
  const columns = withPathKeys(layout);
  const fixed = partitionValues(layout, partition);
  const keys = layout.partitionBy.map((key) => ({ ...key, at: columns.findIndex(({ name }) => name === key.name) }));
  const ofPartition = columns.flatMap((field) => {
    const text = fixed[field.name];
    return text === undefined ? [] : [[field.name, valueInPath(text, field)]];
  });
  const withTextKeys = (row: unknown): unknown => {
    if (!isRecord(row)) return row;
    const inPath = keys.filter(({ name, column }) => !column && row[name] != null);
    return { ...row, ...Object.fromEntries(inPath.map(({ name }) => [name, String(row[name])])) };
  };
  const objects = typeof data === 'string' ? objectsOf(readGrid(parseGrid(data), columns)) : data;
  const rows = toTuples(Array.isArray(objects) ? objects.map(withTextKeys) : objects, columns, {
    ...defaults,
    ...Object.fromEntries(ofPartition),
  });
  const parts = new Map<string, { partition: PartitionValues; rows: Tuple[] }>();
  for (const [index, row] of rows.entries()) {
    const known = keys.filter(({ at, kind }) => row[at] !== null || kind === 'value');
    const values = Object.fromEntries(known.map((key) => [key.name, keyText(key, row[key.at])]));
    const clash = Object.keys(fixed).find((name) => values[name] !== fixed[name]);
    if (clash !== undefined) {
      throw new UsageError(`Row ${index + 1} has ${clash}=${values[clash]}, but is given for ${partitionPath(fixed)}.`);
    }
    const part = parts.get(partitionPath(values)) ?? { partition: values, rows: [] };
    part.rows.push(row.slice(0, layout.schema.length));
    parts.set(partitionPath(values), part);
  }
  return rows.length > 0 ? [...parts.values()] : [{ partition: fixed, rows: [] }];
}
