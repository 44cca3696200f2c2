// A table has no folders, so each partition key is a column of it, also one that the declaration has in the path alone.
import { UsageError } from '../../errors/errors.ts';
import { call, cast, literal } from '../../plan/build.ts';
import { distinct, filter, project, withColumns } from '../../plan/builders.ts';
import { columnOf } from '../../plan/columns.ts';
import type { Expression } from '../../plan/expressions.ts';
import type { Relation } from '../../plan/relations.ts';
import { DATE, type DataType, INT, type Schema, STRING } from '../../plan/types.ts';
import type { Tuple } from '../../plan/values.ts';
import { isTimePart } from '../declaration.ts';
import { canonicalValue, comparePartitions, latestOnly, partitionMatches, partitionPath } from '../partition_paths.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset, PartitionKey, PartitionValues } from '../storage.ts';
import { columnFor, declaredNames } from './declared_rows.ts';
import type { Partitions } from './write_notes.ts';

/** Where clocks go back, the second pass of an hour is `1-0800`, which is no number. */
function typeOfKey({ kind }: PartitionKey, timezone: string): DataType {
  if (kind === 'date') return DATE;
  return isTimePart(kind) && (kind !== 'hour' || timezone === 'UTC') ? INT : STRING;
}

/** The rows with a column for each key that is none, of the type that the table has for it. */
export function withKeyColumns(
  rows: Relation,
  dataset: BoundDataset,
  fixed: PartitionValues,
  table: Schema,
  { settings }: Pick<Scope, 'settings'>,
): Relation {
  const added = dataset.partitionBy
    .filter((key) => !key.column)
    .map((key) => {
      const type = columnFor(key.name, table, declaredNames(dataset))?.type ?? typeOfKey(key, settings.window.timezone);
      return [key.name, cast(literal(fixed[key.name] ?? null, STRING), type)] as const;
    });
  return added.length > 0 ? withColumns(rows, added) : rows;
}

/** The table's column for each of the dataset's partition keys. */
export function keyColumns<Column extends { readonly name: string }>(
  dataset: BoundDataset,
  table: readonly Column[],
): Column[] {
  return dataset.partitionBy.map(({ name }) => {
    const column = columnFor(name, table, declaredNames(dataset));
    if (column) return column;
    throw new UsageError(
      `Dataset '${dataset.name}' is partitioned by '${name}', but ${dataset.location} has no such column. ` +
        `Its columns are ${table.map((own) => own.name).join(', ')}.`,
    );
  });
}

/** The partition of a row, given the text of each of its key columns. */
export function partitionOf({ partitionBy }: BoundDataset, texts: Tuple): PartitionValues {
  return Object.fromEntries(
    partitionBy.map((key, at) => [key.name, canonicalValue(key, String(texts[at] ?? '') || null)]),
  );
}

export function uniquePartitions(partitions: readonly PartitionValues[]): PartitionValues[] {
  return [...new Map(partitions.map((values) => [partitionPath(values), values])).values()].sort(comparePartitions);
}

export function isAmong(partition: PartitionValues, wanted: Partitions): boolean {
  return wanted === 'all' || wanted.some((values) => partitionMatches(partition, values));
}

/** What a read takes: of a `latest` key, only the highest value. */
export function chosenPartitions(dataset: BoundDataset, present: readonly PartitionValues[], wanted: Partitions) {
  const matching = uniquePartitions(present).filter((values) => isAmong(values, wanted));
  const chosen = latestOnly(
    dataset.partitionBy,
    matching.map((partition) => ({ partition })),
  ).map(({ partition }) => partition);
  return { chosen, narrowed: chosen.length < matching.length ? chosen : wanted };
}

/** The partitions by the table's own column names, and once more where a text column may hold `03` for `3`. */
export function asStored(dataset: BoundDataset, partitions: Partitions, table: Schema): Partitions {
  if (partitions === 'all') return partitions;
  const columns = keyColumns(dataset, table);
  const spelt = (values: PartitionValues, padded: boolean): PartitionValues =>
    Object.fromEntries(
      dataset.partitionBy.flatMap(({ name, kind }, at) => {
        const [value, column] = [values[name], columns[at]];
        if (value === undefined || !column) return [];
        const pads = padded && isTimePart(kind) && column.type.kind === 'string';
        return [[column.name, pads ? (value?.padStart(2, '0') ?? null) : value]];
      }),
    );
  return uniquePartitions(partitions.flatMap((values) => [spelt(values, false), spelt(values, true)]));
}

function holds(column: Expression, value: string | null): Expression {
  if (value !== null) return call('eq', column, cast(literal(value), column.type));
  const isNull = call('isnull', column);
  return column.type.kind === 'string' ? call('or', isNull, call('eq', column, literal(''))) : isNull;
}

export function inPartitions(dataset: BoundDataset, rows: Relation, partitions: Partitions): Relation {
  const stored = asStored(dataset, partitions, rows.schema);
  if (stored === 'all') return rows;
  const each = stored.map((values) =>
    call('and', literal(true), ...Object.entries(values).map(([name, value]) => holds(columnOf(rows, name), value))),
  );
  return filter(rows, each.length > 0 ? call('or', literal(false), ...each) : literal(false));
}

/** Asks the engine which partitions these rows of a table lie in. */
export async function partitionsIn(dataset: BoundDataset, rows: Relation, scope: Scope): Promise<PartitionValues[]> {
  if (dataset.partitionBy.length === 0) return [{}];
  const texts = keyColumns(dataset, rows.schema).map(({ name }) => [name, cast(columnOf(rows, name), STRING)] as const);
  const found = await scope.runner.collect(distinct(project(rows, texts)));
  return uniquePartitions(found.map((row) => partitionOf(dataset, row)));
}
