import { QueryError } from '../../errors/errors.ts';
import { nearest } from '../../errors/suggest.ts';
import { call, cast, field, literal, struct } from '../../plan/build.ts';
import { typeToDdl } from '../../plan/ddl.ts';
import { columnReference, type Expression } from '../../plan/expressions.ts';
import type { Relation } from '../../plan/relations.ts';
import { type DataType, INTEGER_BITS, isIntegral, relaxed, type Schema, sameType } from '../../plan/types.ts';
import type { BoundDataset } from '../storage.ts';

const EXACT_INTEGER_BITS = { float: 16, double: 32 };

/** A decimal may have fewer digits before its point, as a sum's would, since a value that overflows is an error. */
export function losesNothing(from: DataType, to: DataType): boolean {
  if (from.kind === 'null' || sameType(from, to)) return true;
  if (to.kind === 'decimal') return isIntegral(from) || (from.kind === 'decimal' && from.scale <= to.scale);
  if (from.kind === 'array' && to.kind === 'array') return losesNothing(from.element.type, to.element.type);
  if (from.kind === 'map' && to.kind === 'map') {
    return losesNothing(from.key, to.key) && losesNothing(from.value.type, to.value.type);
  }
  if (from.kind === 'struct' && to.kind === 'struct') {
    const fits = ({ name, type }: Schema[number]): boolean =>
      from.fields.some((given) => given.name === name && losesNothing(given.type, type));
    return from.fields.length === to.fields.length && to.fields.every(fits);
  }
  if (!isIntegral(from)) return from.kind === 'float' && to.kind === 'double';
  const room = to.kind === 'float' || to.kind === 'double' ? EXACT_INTEGER_BITS[to.kind] : 0;
  return INTEGER_BITS[from.kind] <= (isIntegral(to) ? INTEGER_BITS[to.kind] : room);
}

/** Applies a function to each element of an array. */
export function eachElement(
  name: 'transform' | 'exists',
  array: Expression,
  depth: number,
  apply: (element: Expression) => Expression,
): Expression {
  if (array.type.kind !== 'array') throw new Error('Only an array has elements');
  const variable = `written_${depth}`;
  const body = apply({ kind: 'variable', name: variable, type: array.type.element.type, nullable: true });
  return call(name, array, { kind: 'lambda', variables: [variable], body, type: body.type, nullable: body.nullable });
}

/** A cast takes the fields of a struct by position, and this takes them by name. */
export function converted(value: Expression, to: DataType, depth = 0): Expression {
  const from = value.type;
  if (sameType(from, to)) return value;
  if (from.kind === 'struct' && to.kind === 'struct') {
    const fields = to.fields.map(({ name, type }) => [name, converted(field(value, name), type, depth)] as const);
    return call('when', call('isnotnull', value), struct(fields), literal(null));
  }
  if (from.kind === 'array' && to.kind === 'array') {
    return eachElement('transform', value, depth, (element) => converted(element, to.element.type, depth + 1));
  }
  if (from.kind === 'map' && to.kind === 'map') {
    const fields = [
      { name: 'key', type: to.key, nullable: false },
      { name: 'value', ...to.value },
    ];
    const entries: DataType = { kind: 'array', element: { type: { kind: 'struct', fields }, nullable: false } };
    return call('map_from_entries', converted(call('map_entries', value), entries, depth));
  }
  return cast(value, relaxed(to));
}

function misfit(dataset: BoundDataset, problems: readonly string[]): QueryError {
  const lines = problems.map((problem) => `\n  ${problem}`).join('');
  return new QueryError('INCOMPATIBLE_DATA_FOR_TABLE', `The frame does not fit dataset '${dataset.name}':${lines}`);
}

/** A value as one of the dataset's columns, if that loses nothing. */
export function asColumn(dataset: BoundDataset, value: Expression, { name, type }: Schema[number]): Expression {
  if (losesNothing(value.type, type)) return converted(value, type);
  throw misfit(dataset, [
    `Column '${name}' is ${typeToDdl(value.type)}, but ${typeToDdl(type)} in the dataset. Cast it, or change the schema.`,
  ]);
}

/** The frame's columns by name, in the dataset's order and types. A `spare` one may be left over. */
export function conform(dataset: BoundDataset, frame: Relation, spare?: string): (readonly [string, Expression])[] {
  const given = new Map(frame.schema.map((column) => [column.name, column]));
  const wanted = dataset.schema.map((column) => column.name);
  const extra = [...given.keys()].filter((name) => !wanted.includes(name) && name !== spare);
  const lacking = (name: string): string => {
    const guess = nearest(name, extra);
    return `The frame lacks column '${name}'.${guess === undefined ? '' : ` Is it '${guess}'?`}`;
  };
  const problems = [
    ...wanted.filter((name) => !given.has(name)).map(lacking),
    ...extra.map((name) => `The dataset has no column '${name}'. Drop it, or add it to the schema.`),
  ];
  if (problems.length > 0) throw misfit(dataset, problems);
  return dataset.schema.map((column) => {
    const value = columnReference(given.get(column.name) ?? column);
    return [column.name, asColumn(dataset, value, column)];
  });
}
