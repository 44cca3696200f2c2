import { QueryError } from '../errors/errors.ts';
import { cast, literal } from './build.ts';
import { keyFields, type Named, schemaOf, trustedProject, withColumns } from './builders.ts';
import { commonType } from './coercion.ts';
import { columnOf, findField, namesOf } from './columns.ts';
import { typeToDdl } from './ddl.ts';
import { areAlike } from './joins.ts';
import type { Relation, SetOperator } from './relations.ts';
import { type Field, type Schema, sameType } from './types.ts';

const METHODS: Record<SetOperator, string> = {
  union_all: 'unionByName',
  except: 'except',
  except_all: 'exceptAll',
  intersect: 'intersect',
  intersect_all: 'intersectAll',
};

const missingFrom = (input: Relation, other: Relation): Field[] =>
  other.schema.filter((field) => !findField(input, field.name));

function checkSameNames(operator: SetOperator, left: Relation, right: Relation): void {
  const sides = { 'this frame': missingFrom(left, right), 'the other': missingFrom(right, left) };
  const gaps = Object.entries(sides)
    .filter(([, fields]) => fields.length > 0)
    .map(([side, fields]) => `${side} lacks ${fields.map((field) => `'${field.name}'`).join(', ')}`);
  if (gaps.length === 0) return;
  const advice = operator === 'union_all' ? ' To fill them with nulls, pass { allowMissingColumns: true }.' : '';
  throw new QueryError(
    'UNRESOLVED_COLUMN_AMONG_FIELD_NAMES',
    `${METHODS[operator]} needs the same columns on both sides, but ${gaps.join(', and ')}.${advice}`,
  );
}

function merge(operator: SetOperator, a: Field, b: Field): Field {
  const type = areAlike(a, b) ? commonType(a.type, b.type) : undefined;
  if (!type) {
    throw new QueryError(
      'INCOMPATIBLE_COLUMN_TYPE',
      `In ${METHODS[operator]}, '${a.name}' is ${typeToDdl(a.type)} in this frame and ${typeToDdl(b.type)} in the other. Cast one side first.`,
    );
  }
  return { name: a.name, type, nullable: a.nullable || (operator === 'union_all' && b.nullable) };
}

function conform(input: Relation, schema: Schema): Relation {
  const fits = schema.every(
    ({ name, type }, at) => input.schema[at]?.name === name && sameType(input.schema[at].type, type),
  );
  if (fits) return input;
  return trustedProject(
    input,
    schema.map(({ name, type }) => [name, cast(columnOf(input, name), type)]),
  );
}

/** Matches columns by name, and widens each pair to one type. */
export function combine(operator: SetOperator, left: Relation, right: Relation): Relation {
  checkSameNames(operator, left, right);
  const schema = schemaOf(left.schema.map((field) => merge(operator, field, findField(right, field.name) ?? field)));
  if (operator !== 'union_all') keyFields(left, namesOf(left), METHODS[operator]);
  return Object.freeze({ kind: 'set', schema, operator, left: conform(left, schema), right: conform(right, schema) });
}

/** The rows of one or more plans with the same columns. */
export function unionAll(inputs: readonly Relation[]): Relation {
  return inputs.reduce((left, right) => combine('union_all', left, right));
}

/** The input, with nulls for the columns that only the other has. */
export function padded(input: Relation, other: Relation): Relation {
  const missing = missingFrom(input, other).map(({ name, type }): Named => [name, literal(null, type)]);
  return missing.length > 0 ? withColumns(input, missing) : input;
}
