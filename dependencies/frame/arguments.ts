// Turns what a job passes to a frame's methods into parts of a plan. A job in JavaScript may pass anything.
import { QueryError } from '../errors/errors.ts';
import type { Named } from '../plan/builders.ts';
import { columnOf, findField, namesOf } from '../plan/columns.ts';
import type { Expression, SortKey } from '../plan/expressions.ts';
import type { Relation } from '../plan/relations.ts';
import type { SqlType } from '../plan/sql_types.ts';
import { isRecord } from '../plan/to_value.ts';
import { Column, isColumn, type Operand, toExpression, toSortKey } from './column.ts';

export function namedColumn(plan: Relation, name: string, side?: 'left' | 'right'): Column<SqlType> {
  return new Column(columnOf(plan, name, side), name);
}

/** The `c` of `(c) => c.age`. Reading an unknown column from it is an error. */
export function columnsOf(plan: Relation, side?: 'left' | 'right'): object {
  const has = (name: string | symbol): name is string => typeof name === 'string' && !!findField(plan, name);
  return new Proxy(Object.create(null), {
    get: (_, name) => (typeof name === 'string' ? namedColumn(plan, name, side) : undefined),
    has: (_, name) => has(name),
    ownKeys: () => namesOf(plan),
    getOwnPropertyDescriptor: (_, name) =>
      has(name) ? { value: namedColumn(plan, name, side), enumerable: true, configurable: true } : undefined,
    set: () => false,
  });
}

function callBack(given: unknown, method: string, ...columns: object[]): unknown {
  if (typeof given !== 'function') {
    throw new QueryError(undefined, `${method} takes a function of the columns here: write (c) => … around the value.`);
  }
  const result: unknown = given(...columns);
  if (result !== undefined && !(result instanceof Promise)) return result;
  const advice = result ? 'It cannot be async.' : 'Put a record in brackets, as in (c) => ({ total: c.amount }).';
  throw new QueryError(undefined, `The function given to ${method} returned no column. ${advice}`);
}

export function expressionFrom(given: unknown, method: string, ...columns: object[]): Expression {
  return toExpression(callBack(given, method, ...columns) as Operand);
}

export function computedFrom(given: unknown, method: string, plan: Relation): Named[] {
  const result = callBack(given, method, columnsOf(plan));
  if (isRecord(result) && !isColumn(result)) {
    return Object.entries(result).map(([name, value]) => [name, toExpression(value as Operand)]);
  }
  return [result].flat().map((column) => {
    if (isColumn(column) && column.name !== undefined) return [column.name, column.expression];
    throw new QueryError(
      undefined,
      `Each column in ${method} needs a name: write (c) => ({ name: … }), or add .alias('name').`,
    );
  });
}

export function selectionFrom(given: readonly unknown[], method: string, plan: Relation): Named[] {
  return given.flatMap((item): Named[] => {
    if (Array.isArray(item)) throw new QueryError(undefined, `${method} takes no list: write ${method}(...names).`);
    return typeof item === 'string' ? [[item, columnOf(plan, item)]] : computedFrom(item, method, plan);
  });
}

export function sortKeysFrom(given: readonly unknown[], plan: Relation): SortKey[] {
  return given
    .flatMap((item) =>
      typeof item === 'string' ? namedColumn(plan, item) : callBack(item, 'orderBy', columnsOf(plan)),
    )
    .map((key) => toSortKey(key as Column<SqlType>));
}

/** One name or a list of them, as a list. */
export function namesFrom(given: string | readonly string[]): readonly string[] {
  return [given].flat();
}

/** Refuses an option that a method does not have, which would otherwise do nothing. */
export function checkOptions<T extends object>(options: T, method: string, known: readonly (keyof T & string)[]): T {
  const example = `{ ${known.join(', ')} }`;
  if (!isRecord(options)) throw new QueryError(undefined, `${method} takes its options as an object: ${example}.`);
  const unknown = Object.keys(options).find((key) => !known.some((name) => name === key));
  if (unknown === undefined) return options;
  throw new QueryError(undefined, `${method} has no option '${unknown}'. It takes ${example}.`);
}
