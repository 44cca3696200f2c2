import { messageOf, QueryError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { typeToDdl } from './ddl.ts';
import { columnReference, descendants, type Expression, type ExpressionOf } from './expressions.ts';
import type { Relation } from './relations.ts';
import { toValue } from './to_value.ts';
import { type ColumnType, containsType, type DataType, type Field, sameType } from './types.ts';

export const namesOf = (input: Relation): string[] => input.schema.map((field) => field.name);

export function findField({ schema }: Relation, name: string): Field | undefined {
  return schema.find((field) => field.name === name);
}

/** The column of this name. An unknown one is an error that suggests the nearest. */
export function fieldOf(input: Relation, name: string): Field {
  if (typeof name !== 'string') {
    throw new QueryError(undefined, `A column's name is needed here, such as '${input.schema[0]?.name}'.`);
  }
  const field = findField(input, name);
  if (field) return field;
  throw new QueryError('UNRESOLVED_COLUMN', unknownName('column', name, namesOf(input)));
}

export function columnOf(input: Relation, name: string, side?: 'left' | 'right'): Expression {
  return columnReference(fieldOf(input, name), side);
}

/** A constant that a job gives for a column. One that does not fit is the job's mistake, and not bad data. */
export function constantFor(given: unknown, column: ColumnType, where: string): Expression {
  try {
    const value = toValue(given, column, where);
    return Object.freeze({ kind: 'literal', type: column.type, nullable: value === null, value });
  } catch (error) {
    throw new QueryError('DATATYPE_MISMATCH', messageOf(error));
  }
}

/** A name for a column of our own that none of these steps has. */
export function unusedName(wanted: string, ...inputs: readonly Relation[]): string {
  const taken = new Set(inputs.flatMap(namesOf).map((name) => name.toLowerCase()));
  let name = wanted;
  while (taken.has(name.toLowerCase())) name += '_';
  return name;
}

/** A column can be kept in a variable and used on another frame, where it must still mean the same. */
export function checkColumn(input: Relation, column: ExpressionOf<'column'>): void {
  const field = fieldOf(input, column.name);
  if (sameType(field.type, column.type) && (column.nullable || !field.nullable)) return;
  throw new QueryError(
    'MISSING_ATTRIBUTES',
    `The column '${column.name}' comes from another frame, where its type differs. Take it from this step's own (c) => ….`,
  );
}

type Special = 'aggregate' | 'window';

/** Refuses aggregates and windows where a step cannot compute them. */
export function checkPlacement(root: Expression, step: string, allowed?: Special): void {
  for (const node of descendants(root)) {
    if (node.kind !== 'aggregate' && node.kind !== 'window') continue;
    if (node.kind === 'window' && !node.over) {
      throw new QueryError('WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE', `${node.name}() needs a window: add .over(…).`);
    }
    if (node.kind === 'aggregate' && allowed !== 'aggregate') {
      throw new QueryError(
        'MISSING_GROUP_BY',
        `${node.name}() gives one value for many rows, so it cannot stand in ${step}. Use agg(…), or add .over(…).`,
      );
    }
    if (node.kind !== allowed) {
      throw new QueryError(
        'UNSUPPORTED_EXPR_FOR_OPERATOR',
        `${node.name}().over(…) cannot stand in ${step}. Compute it with withColumn, in a step of its own.`,
      );
    }
  }
}

/** Checks that a step over `input` can compute the expression. */
export function checkExpression(input: Relation, root: Expression, step: string, allowed?: Special): void {
  if (root.kind !== 'column') checkPlacement(root, step, allowed);
  for (const node of root.kind === 'column' ? [root] : descendants(root)) {
    if (node.kind !== 'column') continue;
    if (node.side) throw new QueryError(undefined, `The column '${node.name}' belongs to a join's condition.`);
    checkColumn(input, node);
  }
}

export function checkCondition(condition: Expression, step: string): void {
  if (condition.type.kind === 'boolean') return;
  throw new QueryError(
    'DATATYPE_MISMATCH',
    `The condition of ${step} must be a boolean, but it is ${typeToDdl(condition.type)}.`,
  );
}

/** Maps have no equality and no order in Spark. */
export function checkComparable(type: DataType, what: string, step: string): void {
  if (!containsType(type, (part) => part.kind === 'map')) return;
  throw new QueryError(
    'UNSUPPORTED_FEATURE',
    `${step} cannot compare ${what}, which holds a map. Leave it out, or compare its sorted map_entries().`,
  );
}
