// Each builder checks its step and computes its schema, so that a mistake fails on the line that makes it.
import { QueryError } from '../errors/errors.ts';
import { aggregate as aggregateCall, cast } from './build.ts';
import { checkComparable, checkCondition, checkExpression, columnOf, fieldOf, namesOf, unusedName } from './columns.ts';
import { typeToDdl } from './ddl.ts';
import { children, columnReference, descendants, type Expression, type SortKey } from './expressions.ts';
import type { Relation } from './relations.ts';
import { BIGINT, BOOLEAN, checkFieldNames, type Field, INT, type Schema } from './types.ts';
import type { Tuple } from './values.ts';

/** A column that a step computes. */
export type Named = readonly [name: string, expression: Expression];

const fieldFor = ([name, { type, nullable }]: Named): Field => ({ name, type, nullable });

export function schemaOf(fields: readonly Field[]): Schema {
  if (fields.length === 0) throw new QueryError(undefined, 'A frame needs at least one column.');
  const names = fields.map((field) => field.name);
  if (names.some((name) => typeof name !== 'string'))
    throw new QueryError(undefined, "A column's name must be a string.");
  checkFieldNames(names);
  return Object.freeze(fields.map((field) => Object.freeze(field)));
}

export function checkCount(count: number, what: string, least = 0): void {
  if (Number.isInteger(count) && count >= least && count < 2 ** 31) return;
  throw new QueryError(undefined, `${what} needs a whole number from ${least} to ${2 ** 31 - 1}, not ${count}.`);
}

/** Rows whose values already fit the schema. */
export function rowsRelation(schema: Schema, rows: readonly Tuple[]): Relation {
  return Object.freeze({ kind: 'rows', schema: schemaOf(schema), rows });
}

export function nativeRelation(schema: Schema, sql: string): Relation {
  return Object.freeze({ kind: 'native', schema: schemaOf(schema), sql });
}

export function range(start: bigint, end: bigint, step: bigint): Relation {
  if (step === 0n) throw new QueryError(undefined, 'The step of a range cannot be 0.');
  return Object.freeze({
    kind: 'range',
    schema: schemaOf([{ name: 'id', type: BIGINT, nullable: false }]),
    start,
    end,
    step,
  });
}

/** Each column of the input, as it is. */
export function allColumns(input: Relation): Named[] {
  return input.schema.map((field) => [field.name, columnReference(field)]);
}

export function project(input: Relation, columns: readonly Named[]): Relation {
  for (const [name, expression] of columns) checkExpression(input, expression, `the column '${name}'`, 'window');
  return trustedProject(input, columns);
}

/** As `project`, for expressions of our own, which may know better than the input that a column has no nulls. */
export function trustedProject(input: Relation, columns: readonly Named[]): Relation {
  const expressions = Object.freeze(columns.map(([, expression]) => expression));
  return Object.freeze({ kind: 'project', schema: schemaOf(columns.map(fieldFor)), input, expressions });
}

export function selectColumns(input: Relation, names: readonly string[]): Relation {
  return trustedProject(
    input,
    names.map((name) => [name, columnOf(input, name)]),
  );
}

/** A reference to each column of a step, so that a long chain of `withColumn` shares them. */
const references = new WeakMap<Relation, readonly Expression[]>();

/** A column that exists is replaced where it stands, and a new one goes last. */
export function withColumns(input: Relation, columns: readonly Named[]): Relation {
  if (columns.length > 0) schemaOf(columns.map(fieldFor));
  for (const [name, expression] of columns) checkExpression(input, expression, `the column '${name}'`, 'window');
  const fields = [...input.schema];
  const expressions = [...(references.get(input) ?? fields.map((field) => columnReference(field)))];
  const passed = [...expressions];
  for (const column of columns) {
    const field = Object.freeze(fieldFor(column));
    const lower = field.name.toLowerCase();
    const found = fields.findIndex(({ name }) => name.toLowerCase() === lower);
    const at = found < 0 ? fields.length : found;
    const replaced = fields[at];
    if (replaced && replaced.name !== field.name) checkFieldNames([replaced.name, field.name]);
    [fields[at], expressions[at], passed[at]] = [field, column[1], columnReference(field)];
  }
  const step: Relation = Object.freeze({
    kind: 'project',
    schema: Object.freeze(fields),
    input,
    expressions: Object.freeze(expressions),
  });
  references.set(step, passed);
  return step;
}

export function rename(input: Relation, names: ReadonlyMap<string, string>): Relation {
  for (const name of names.keys()) fieldOf(input, name);
  return trustedProject(
    input,
    allColumns(input).map(([name, column]) => [names.get(name) ?? name, column]),
  );
}

export function drop(input: Relation, names: readonly string[]): Relation {
  for (const name of names) fieldOf(input, name);
  return trustedProject(
    input,
    allColumns(input).filter(([name]) => !names.includes(name)),
  );
}

export function filter(input: Relation, given: Expression): Relation {
  const condition = given.type.kind === 'null' ? cast(given, BOOLEAN) : given;
  checkCondition(condition, 'filter');
  checkExpression(input, condition, 'filter');
  return Object.freeze({ kind: 'filter', schema: input.schema, input, condition });
}

/** The columns that rows are compared by. */
export function keyFields(input: Relation, keys: readonly string[], step: string): Field[] {
  const fields = keys.map((name) => fieldOf(input, name));
  for (const { name, type } of fields) checkComparable(type, `'${name}'`, step);
  return fields;
}

function checkGrouped(root: Expression, keys: readonly string[]): void {
  const outside = new Set([root]);
  for (const node of outside) {
    if (node.kind === 'column' && !keys.includes(node.name)) {
      throw new QueryError(
        'MISSING_AGGREGATION',
        `'${node.name}' has many values in a group. Add it to groupBy, or put it in an aggregate such as max().`,
      );
    }
    if (node.kind !== 'aggregate') for (const child of children(node)) outside.add(child);
  }
}

export function aggregate(input: Relation, keys: readonly string[], columns: readonly Named[]): Relation {
  const schema = schemaOf([...keyFields(input, keys, 'groupBy'), ...columns.map(fieldFor)]);
  for (const [, expression] of columns) {
    checkExpression(input, expression, 'agg', 'aggregate');
    checkGrouped(expression, keys);
  }
  const aggregates = columns.map(([, expression]) => expression);
  if (keys.length === 0 && !aggregates.flatMap(descendants).some((node) => node.kind === 'aggregate')) {
    throw new QueryError(undefined, 'agg needs an aggregate, such as count() or sum(c.amount).');
  }
  return Object.freeze({ kind: 'aggregate', schema, input, keys, aggregates });
}

/** One row, whose `count` is the number of the input's rows. */
export function countRows(input: Relation): Relation {
  return aggregate(input, [], [['count', aggregateCall('count')]]);
}

export function sort(input: Relation, keys: readonly SortKey[]): Relation {
  if (keys.length === 0) throw new QueryError(undefined, 'orderBy needs at least one column.');
  for (const { expression } of keys) checkExpression(input, expression, 'orderBy', 'window');
  return Object.freeze({ kind: 'sort', schema: input.schema, input, keys });
}

/** Whether a sort still decides the order of the rows. */
export function isOrdered(plan: Relation): boolean {
  for (let node = plan; node.kind !== 'sort'; node = node.input) {
    if (!('input' in node) || !['project', 'filter', 'limit', 'explode', 'number'].includes(node.kind)) return false;
  }
  return true;
}

/** Adds each row's place in an ordered input, among the rows with the same keys. */
export function numbered(input: Relation, keys: readonly string[]): { plan: Relation; place: Field } {
  const place = { name: unusedName('_place', input), type: BIGINT, nullable: false };
  return { plan: Object.freeze({ kind: 'number', schema: schemaOf([...input.schema, place]), input, keys }), place };
}

export function limit(input: Relation, count: number): Relation {
  checkCount(count, 'limit');
  return Object.freeze({ kind: 'limit', schema: input.schema, input, count });
}

export function distinct(input: Relation, keys: readonly string[] = namesOf(input)): Relation {
  if (keys.length === 0) throw new QueryError(undefined, 'dropDuplicates needs at least one column, or no list.');
  keyFields(input, keys, 'distinct');
  return Object.freeze({ kind: 'distinct', schema: input.schema, input, keys: [...new Set(keys)] });
}

/** A stored table has no order, so an ordered input is sorted again on its way out. */
export function cache(input: Relation): Relation {
  if (input.kind === 'cache') return input;
  const stored = (plan: Relation): Relation => Object.freeze({ kind: 'cache', schema: plan.schema, input: plan });
  if (!isOrdered(input)) return stored(input);
  if (input.kind === 'sort' && input.keys.every((key) => key.expression.kind === 'column')) {
    return sort(cache(input.input), input.keys);
  }
  const { plan, place } = numbered(input, []);
  const key = { expression: columnReference(place), descending: false, nullsFirst: true };
  return drop(sort(stored(plan), [key]), [place.name]);
}

/** Adds the position and the value of each element of an array column, as the last two columns. */
export function explode(input: Relation, column: string, outer: boolean): Relation {
  const { type } = fieldOf(input, column);
  if (type.kind !== 'array') {
    throw new QueryError(
      'DATATYPE_MISMATCH',
      `explode needs an array or a map, but '${column}' is ${typeToDdl(type)}.`,
    );
  }
  const schema = schemaOf([
    ...input.schema,
    { name: unusedName('_position', input), type: INT, nullable: outer },
    { name: unusedName('_element', input), type: type.element.type, nullable: outer || type.element.nullable },
  ]);
  return Object.freeze({ kind: 'explode', schema, input, column, outer });
}

export function repartition(input: Relation, count: number | undefined, keys: readonly string[]): Relation {
  if (count !== undefined) checkCount(count, 'repartition', 1);
  else if (keys.length === 0) throw new QueryError(undefined, 'repartition needs a number, columns, or both.');
  keyFields(input, keys, 'repartition');
  return Object.freeze({ kind: 'repartition', schema: input.schema, input, shuffle: true, count, keys });
}

export function coalescePartitions(input: Relation, count: number): Relation {
  checkCount(count, 'coalesce', 1);
  return Object.freeze({ kind: 'repartition', schema: input.schema, input, shuffle: false, count, keys: [] });
}
