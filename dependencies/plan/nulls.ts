// As in Spark, NaN counts as missing too.
import { QueryError } from '../errors/errors.ts';
import { call, cast, literal } from './build.ts';
import { allColumns, checkCount, filter, type Named, trustedProject, withColumns } from './builders.ts';
import { columnOf, constantFor, namesOf } from './columns.ts';
import type { Expression } from './expressions.ts';
import type { Relation } from './relations.ts';
import { INT, isFloating } from './types.ts';

export interface DropNullsOptions {
  readonly subset?: readonly string[];
  readonly how?: 'any' | 'all';
  readonly thresh?: number;
}

function isPresent(column: Expression): Expression {
  const notNull = call('isnotnull', column);
  return isFloating(column.type) ? call('and', notNull, call('not', call('isnan', column))) : notNull;
}

export function fillNulls(input: Relation, values: Readonly<Record<string, unknown>>): Relation {
  const columns = Object.entries(values).map(([name, given]): Named => {
    const column = columnOf(input, name);
    const { type } = column;
    const fill = constantFor(given, { type, nullable: false }, `fillna, column ${name}`);
    const filled = isFloating(type) ? call('when', isPresent(column), column, fill) : call('coalesce', column, fill);
    return [name, { ...filled, nullable: false }];
  });
  return withColumns(input, columns);
}

export function dropNulls(
  input: Relation,
  { subset = namesOf(input), how = 'any', thresh }: DropNullsOptions,
): Relation {
  if (how !== 'any' && how !== 'all') throw new QueryError(undefined, `dropna's how is 'any' or 'all', not '${how}'.`);
  const names = [...new Set(subset)];
  const present = names.map((name) => isPresent(columnOf(input, name)));
  if (present.length === 0) throw new QueryError(undefined, "dropna's subset needs at least one column.");
  if (thresh !== undefined) {
    checkCount(thresh, "dropna's thresh");
    const count = present.map((test) => cast(test, INT)).reduce((a, b) => call('add', a, b));
    return filter(input, call('ge', count, literal(thresh)));
  }
  if (how === 'all') return filter(input, call('or', literal(false), ...present));
  const kept = filter(input, call('and', literal(true), ...present));
  return trustedProject(
    kept,
    allColumns(kept).map(([name, column]) => [name, names.includes(name) ? { ...column, nullable: false } : column]),
  );
}
