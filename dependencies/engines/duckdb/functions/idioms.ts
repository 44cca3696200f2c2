// What DuckDB's templates are built from.
import { QueryError } from '../../../errors/errors.ts';
import type { Argument } from '../../sql/function_table.ts';
import { stringSql } from '../syntax.ts';

/** SQL that needs no brackets. */
export type Sql = string | Argument;

let depth = 0;

/** Each variable is named for its depth, so that none hides one that its body uses. */
function scoped(body: (variable: string) => string): string {
  depth += 1;
  try {
    return body(`__${depth}`);
  } finally {
    depth -= 1;
  }
}

export function lambda(body: (element: string) => string): string {
  return scoped((element) => `lambda ${element}: ${body(element)}`);
}

/** A function of an element and its position from 1, or of a running result and an element. */
export function lambda2(body: (first: string, second: string) => string): string {
  return scoped((first) => `lambda ${first}, ${first}b: ${body(first, `${first}b`)}`);
}

export function mapList(list: Sql, body: (element: string) => string): string {
  return `list_transform(${list}, ${lambda(body)})`;
}

export function filterList(list: Sql, test: (element: string) => string): string {
  return `list_filter(${list}, ${lambda(test)})`;
}

/** Computes a value once, for a body that names it many times. */
export function bind(value: Sql, body: (name: string) => string): string {
  return `${mapList(`[${value}]`, body)}[1]`;
}

/** Null where the body fails. DuckDB's TRY takes no aggregate and hides errors, so the value is computed outside it. */
export function attempt(value: Sql, body: (name: string) => string): string {
  return bind(value, (name) => `TRY(${body(name)})`);
}

/** Fails with one of Spark's error classes. The text is `before`, then each value and each further text in turn. */
export function fail(errorClass: string, before: string, ...rest: Sql[]): string {
  const parts = rest.map((part, at) => (at % 2 === 0 ? part : stringSql(String(part))));
  const first = stringSql(`[${errorClass}] ${before}`);
  return `error(${parts.length > 0 ? `concat(${[first, ...parts].join(', ')})` : first})`;
}

/** The SQL, or null where one of the arguments is. */
export function unlessNull(args: readonly Sql[], sql: string): string {
  const tests = args.filter((arg) => typeof arg === 'string' || arg.nullable).map((arg) => `${arg} IS NOT NULL`);
  return tests.length > 0 ? `CASE WHEN ${tests.join(' AND ')} THEN ${sql} END` : sql;
}

/** For a use of a function whose result DuckDB cannot make the same as Spark's. */
export function refusal(what: string, advice = 'Run this job on Spark, or use a UDF.'): QueryError {
  return new QueryError('UNSUPPORTED_FEATURE', `${what} does not run on DuckDB. ${advice}`);
}

/** The same for a value that only the running query sees. */
export function refusalOfValue(what: string): string {
  return fail('UNSUPPORTED_FEATURE', `${what} does not run on DuckDB. Run this job on Spark, or use a UDF.`);
}

export const integer = (sql: Sql): string => `CAST(${sql} AS INTEGER)`;
export const long = (sql: Sql): string => `CAST(${sql} AS BIGINT)`;
export const varchar = (sql: Sql): string => `CAST(${sql} AS VARCHAR)`;
export const NAN = "'NaN'::DOUBLE";

export function withoutNulls(list: Sql): string {
  return filterList(list, (item) => `${item} IS NOT NULL`);
}

/** Text that `strlen` counts in bytes and `length` in characters. */
export const isAscii = (text: Sql): string => `strlen(${text}) = length(${text})`;

// The session's zone is UTC. These two skip the calendar library that DuckDB's casts go through, which is slow.
export const wallClock = (instant: Sql): string => `make_timestamp(epoch_us(${instant}))`;
export const instant = (wall: Sql): string => `make_timestamptz(epoch_us(${wall}))`;

/** Division that rounds down, by a positive constant. */
export function floorDivide(value: Sql, by: number): string {
  return `((${value} - (${value} % ${by} + ${by}) % ${by}) // ${by})`;
}
