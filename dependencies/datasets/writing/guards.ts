import { call, cast, field, literal } from '../../plan/build.ts';
import { columnOf } from '../../plan/columns.ts';
import type { Expression } from '../../plan/expressions.ts';
import type { Relation } from '../../plan/relations.ts';
import { type ColumnType, isIntegral, isNumeric, type Schema, STRING } from '../../plan/types.ts';
import { isTimePart } from '../declaration.ts';
import { partitionMatches } from '../partition_paths.ts';
import type { BoundDataset, PartitionKey, PartitionValues } from '../storage.ts';
import { eachElement } from './conform.ts';
import { listed, partitionNames, type Target } from './target.ts';

/** A condition that no row may meet, and the message for one that does. */
type Guard = readonly [broken: Expression, message: Expression];

export const allOf = (conditions: readonly Expression[]): Expression =>
  conditions.length === 0 ? literal(true) : conditions.reduce((all, next) => call('and', all, next));

export const anyOf = (conditions: readonly Expression[]): Expression =>
  conditions.length === 0 ? literal(false) : conditions.reduce((any, next) => call('or', any, next));

/** The places in a value that may hold a null against the declaration, each with the condition that finds one. */
function nullsIn(value: Expression, declared: ColumnType, path: string, depth = 0): [string, Expression][] {
  const own: [string, Expression][] = declared.nullable ? [] : [[path, call('isnull', value)]];
  const inElements = (array: Expression, inner: ColumnType, innerPath: string): [string, Expression][] => {
    const places = nullsIn(literal(null, inner.type), inner, innerPath, depth + 1);
    return places.map(([place], index) => [
      place,
      eachElement('exists', array, depth, (element) => {
        return nullsIn(element, inner, innerPath, depth + 1)[index]?.[1] ?? literal(false);
      }),
    ]);
  };
  const { type } = declared;
  if (type.kind === 'array') return [...own, ...inElements(value, type.element, `${path}[]`)];
  if (type.kind === 'map') return [...own, ...inElements(call('map_values', value), type.value, `${path}.value`)];
  if (type.kind !== 'struct') return own;
  const inner = type.fields.flatMap((part) => nullsIn(field(value, part.name), part, `${path}.${part.name}`, depth));
  return [
    ...own,
    ...inner.map(([at, isNull]): [string, Expression] => [at, allOf([call('isnotnull', value), isNull])]),
  ];
}

function nullGuards(dataset: BoundDataset, rows: Relation): Guard[] {
  return dataset.schema.flatMap((declared) => {
    const value = columnOf(rows, declared.name);
    const places = nullsIn(value, { ...declared, nullable: declared.nullable || !value.nullable }, declared.name);
    const guards = places.map(
      ([path, isNull]): Guard => [
        isNull,
        literal(`Dataset '${dataset.name}': '${path}' is notNull, but a row has null.`),
      ],
    );
    const isKey = dataset.partitionBy.some((key) => key.name === declared.name);
    if (!isKey || declared.nullable || declared.type.kind !== 'string') return guards;
    const message = `Dataset '${dataset.name}': '${declared.name}' is notNull, but a row has empty text, which a partition stores as null.`;
    return [...guards, [call('eq', value, literal('')), literal(message)]];
  });
}

/** In a CSV file of one column a null would be a blank line, which Spark and most other readers skip. */
function blankLineGuards({ name, format, settings }: BoundDataset, rows: Relation, stored: Schema): Guard[] {
  const [only] = stored;
  if (format !== 'csv' || !only || stored.length > 1 || settings.null_values?.[0]) return [];
  const message =
    `Dataset '${name}': a null in '${only.name}', the only column of its CSV files, would be a blank line. ` +
    `Drop such rows, or give null a text with datasets.${name}.null_values.`;
  return [[call('isnull', columnOf(rows, only.name)), literal(message)]];
}

/** Whether a row belongs in the folder for this value of a key. It is never null. */
function hasValue(key: PartitionKey, column: Expression, value: string | null): Expression {
  if (isTimePart(key.kind) && value !== null) {
    // The folder of a repeated hour is `1-0800`.
    if (isIntegral(column.type)) return call('eq_null_safe', column, literal(Number.parseInt(value, 10)));
    if (column.type.kind === 'date') return call('eq_null_safe', column, literal(value, column.type));
  }
  return call('eq', call('coalesce', cast(column, STRING), literal('')), literal(value ?? ''));
}

function partitionGuards(dataset: BoundDataset, rows: Relation, target: Target): Guard[] {
  const { fixed } = target;
  const allowed = listed(target.partitions).filter((values) => partitionMatches({ ...fixed, ...values }, fixed));
  const keys = dataset.partitionBy.filter((key) => key.column && Object.hasOwn({ ...fixed, ...allowed[0] }, key.name));
  if (keys.length === 0) return [];
  const isFixed = (key: PartitionKey): boolean => Object.hasOwn(fixed, key.name);
  const conditions = keys
    .filter(isFixed)
    .map((key) => hasValue(key, columnOf(rows, key.name), fixed[key.name] ?? null));
  const spelt = (some: readonly PartitionKey[]): Expression[] =>
    some.flatMap(({ name }, index) => [
      literal(`${index > 0 ? '/' : ''}${name}=`),
      call('coalesce', cast(columnOf(rows, name), STRING), literal('null')),
    ]);
  const varying = keys.filter((key) => !isFixed(key));
  if (varying.length > 0) {
    const nameOf = (values: PartitionValues): string => varying.map(({ name }) => `${name}=${values[name]}`).join('/');
    conditions.push(call('in', call('concat', ...spelt(varying)), ...allowed.map((values) => literal(nameOf(values)))));
  }
  const names = partitionNames(target);
  const covered = names.length > 2 ? `${names[0]} to ${names.at(-1)}` : names.join(' and ');
  const advice = "Filter such rows out, or write with mode 'append' or 'merge'.";
  const message = call(
    'concat',
    literal(`Dataset '${dataset.name}': a row belongs in `),
    ...spelt(keys),
    literal(`, outside the partitions that this write covers (${covered}). ${advice}`),
  );
  return [[call('not', allOf(conditions)), message]];
}

/**
 * The rows with exactly the dataset's schema, failing at the first that is null where it must not be or that lies
 * outside the target. It takes no pass of its own.
 *
 * The guards ride on a column that is stored. A partition key may never be computed, and a filter could be moved
 * ahead of the steps that drop such rows.
 */
export function guarded(dataset: BoundDataset, rows: Relation, target: Target): Relation {
  const stored = dataset.schema.filter(({ name }) => !dataset.partitionBy.some((key) => key.name === name));
  const guards = [
    ...nullGuards(dataset, rows),
    ...blankLineGuards(dataset, rows, stored),
    ...partitionGuards(dataset, rows, target),
  ];
  const carrier = stored.find(({ type }) => isNumeric(type)) ?? stored[0];
  const expressions = dataset.schema.map((column) => {
    const value = columnOf(rows, column.name);
    if (column !== carrier || guards.length === 0) return value;
    return call('when', ...guards.flatMap(([broken, message]) => [broken, call('bad_data', message)]), value);
  });
  return { kind: 'project', input: rows, schema: dataset.schema, expressions };
}
