import { QueryError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { call } from './build.ts';
import { keyFields, type Named, rename, schemaOf, trustedProject } from './builders.ts';
import { checkColumn, checkCondition, checkPlacement, columnOf, findField, namesOf, unusedName } from './columns.ts';
import { typeToDdl } from './ddl.ts';
import { columnReference, type Expression, mapChildren } from './expressions.ts';
import type { JoinKind, Relation } from './relations.ts';
import { type Field, isDatetime, isNumeric, type Schema } from './types.ts';

/** PySpark's names for the kinds of join. */
export const JOIN_NAMES = {
  inner: 'inner',
  left: 'left',
  left_outer: 'left',
  right: 'right',
  right_outer: 'right',
  full: 'full',
  full_outer: 'full',
  outer: 'full',
  semi: 'semi',
  left_semi: 'semi',
  anti: 'anti',
  left_anti: 'anti',
} as const satisfies Record<string, JoinKind>;

export function joinKind(name: keyof typeof JOIN_NAMES): JoinKind {
  if (Object.hasOwn(JOIN_NAMES, name)) return JOIN_NAMES[name];
  const advice = String(name) === 'cross' ? ' For every pair of rows, call crossJoin(other).' : '';
  throw new QueryError('UNSUPPORTED_JOIN_TYPE', unknownName('join', String(name), Object.keys(JOIN_NAMES)) + advice);
}

const filters = (how: JoinKind): boolean => how === 'semi' || how === 'anti';

function joinedSchema(left: Relation, right: Relation, how: JoinKind): Schema {
  if (filters(how)) return left.schema;
  const taken = new Set(namesOf(left).map((name) => name.toLowerCase()));
  const shared = namesOf(right).filter((name) => taken.has(name.toLowerCase()));
  if (shared.length > 0) {
    throw new QueryError(
      'AMBIGUOUS_REFERENCE',
      `Both sides of the join have ${shared.map((name) => `'${name}'`).join(', ')}. Drop or rename one side's first, ` +
        `as in other.withColumnRenamed('${shared[0]}', 'other_${shared[0]}').`,
    );
  }
  const side = ({ schema }: Relation, optional: boolean): Schema =>
    optional ? schema.map((field) => ({ ...field, nullable: true })) : schema;
  return schemaOf([...side(left, how === 'right' || how === 'full'), ...side(right, how === 'left' || how === 'full')]);
}

/** Gives its side to each column that came from `frame.col(name)`. */
function withSides(node: Expression, sides: { left: Relation; right: Relation }): Expression {
  if (node.kind !== 'column') return mapChildren(node, (child) => withSides(child, sides));
  const inRight = findField(sides.right, node.name) !== undefined;
  if (!node.side && inRight && findField(sides.left, node.name)) {
    throw new QueryError(
      'AMBIGUOUS_REFERENCE',
      `Both sides of the join have '${node.name}'. Take it from the condition's own (left, right) => ….`,
    );
  }
  const side = node.side ?? (inRight ? 'right' : 'left');
  checkColumn(sides[side], node);
  return columnReference(node, side);
}

export function joinOn(left: Relation, right: Relation, given: Expression, how: JoinKind): Relation {
  const schema = joinedSchema(left, right, how);
  checkCondition(given, 'a join');
  checkPlacement(given, "a join's condition");
  return Object.freeze({ kind: 'join', schema, left, right, how, condition: withSides(given, { left, right }) });
}

export function crossJoin(left: Relation, right: Relation): Relation {
  return Object.freeze({ kind: 'join', schema: joinedSchema(left, right, 'cross'), left, right, how: 'cross' });
}

/** Whether values of the two columns can meet without parsing text, which would fail or mislead only at run time. */
export function areAlike({ type: a }: Field, { type: b }: Field): boolean {
  if (a.kind === b.kind || a.kind === 'null' || b.kind === 'null') return true;
  return (isNumeric(a) && isNumeric(b)) || (isDatetime(a) && isDatetime(b));
}

/** Joins on equal values of columns that both sides have. As in Spark, these come first in the result, once. */
export function joinUsing(left: Relation, right: Relation, keys: readonly string[], how: JoinKind): Relation {
  const names = [...new Set(keys)];
  if (names.length === 0)
    throw new QueryError(undefined, 'A join needs a key. For every pair of rows, call crossJoin.');
  const rightKeys = keyFields(right, names, 'A join');
  for (const [at, key] of keyFields(left, names, 'A join').entries()) {
    const other = rightKeys[at] ?? key;
    if (areAlike(key, other)) continue;
    throw new QueryError(
      'DATATYPE_MISMATCH',
      `The join key '${key.name}' is ${typeToDdl(key.type)} on the left and ${typeToDdl(other.type)} on the right. Cast one side first.`,
    );
  }
  const aliases = new Map(names.map((name, at) => [name, unusedName(`_key${at + 1}`, left, right)]));
  const renamed = rename(right, aliases);
  const equal = Array.from(aliases, ([name, alias]) =>
    call('eq', columnOf(left, name, 'left'), columnOf(renamed, alias, 'right')),
  );
  const condition = equal.reduce((a, b) => call('and', a, b));
  const joined = joinOn(left, renamed, condition, how);

  const key = ([name, alias]: [string, string]): Named => {
    if (how === 'right') return [name, columnOf(joined, alias)];
    if (how !== 'full') return [name, columnOf(joined, name)];
    const nullable = columnOf(left, name).nullable || columnOf(right, name).nullable;
    return [name, { ...call('coalesce', columnOf(joined, name), columnOf(joined, alias)), nullable }];
  };
  const hidden = new Set([...aliases].flat());
  const rest = joined.schema.filter((field) => !hidden.has(field.name));
  return trustedProject(joined, [
    ...Array.from(aliases, key),
    ...rest.map((field): Named => [field.name, columnReference(field)]),
  ]);
}
