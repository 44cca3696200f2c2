import { basename } from 'node:path';
import { QueryError } from '../errors/errors.ts';
import { cast, literal } from '../plan/build.ts';
import { commonType } from '../plan/coercion.ts';
import { typeToDdl } from '../plan/ddl.ts';
import { descendants, type Expression, type Udf } from '../plan/expressions.ts';
import { columnTypeOf, type InputOf, type Kind, type KindOf, type SqlType, type ValueOf } from '../plan/sql_types.ts';
import { type ColumnType, relaxed, sameType } from '../plan/types.ts';
import { Column, isColumn } from './column.ts';
import type { ColumnOf, IntegerKind, NullIn, NumberKind, TimeKind } from './operand_types.ts';

/** The kinds that Spark widens to each kind. */
interface Narrower {
  smallint: 'tinyint';
  int: 'tinyint' | 'smallint';
  bigint: IntegerKind;
  decimal: IntegerKind;
  double: NumberKind;
  timestamp: TimeKind;
  timestamp_ntz: 'date';
}

type Fitting<K extends Kind> = K extends keyof Narrower ? K | Narrower[K] : K;
type Argument<P extends SqlType> = ColumnOf<Fitting<KindOf<P>>> | InputOf<P> | null;
type Arguments<P extends readonly SqlType[]> = { readonly [At in keyof P]: Argument<P[At]> };

/** The arguments whose null skips the call. */
type Strict<P extends readonly SqlType[], A> = {
  [At in keyof P]: true extends P[At]['nullable'] ? never : A[At & keyof A];
}[number];

/** A UDF: it takes a column or a plain value for each parameter, and gives a column. */
export type UserFunction<P extends readonly SqlType[], R extends SqlType> = <A extends Arguments<P>>(
  ...args: A
) => Column<SqlType<KindOf<R>, true extends R['nullable'] | NullIn<Strict<P, A>> ? boolean : false>>;

/** Such as `cleanCity (ads.ts:12)`, since most functions that are given to `udf` have no name. */
function nameOf(fn: { readonly name: string }, origin: Error): string {
  const [, file, line] = /([^(]+):(\d+):\d+\)?$/.exec(origin.stack?.split('\n')[1] ?? '') ?? [];
  const place = file === undefined ? '' : `${basename(file)}:${line}`;
  return fn.name && place ? `${fn.name} (${place})` : fn.name || `at ${place || 'an unknown place'}`;
}

function argumentOf(given: unknown, { type }: ColumnType, position: number, declared: Udf): Expression {
  if (!isColumn(given)) return literal(given as never, type);
  const from = given.expression.type;
  const common = from.kind === 'string' ? from : commonType(from, type);
  if (common && sameType(common, type))
    return sameType(from, type) ? given.expression : cast(given.expression, relaxed(type));
  const types = `takes ${typeToDdl(type)} as argument ${position + 1}, not ${typeToDdl(from)}`;
  throw new QueryError('DATATYPE_MISMATCH', `The UDF ${declared.name} ${types}. Cast the column first.`);
}

/** Spark runs a UDF as a step of its own, over whole rows of one frame. */
function checkPlace(args: readonly Expression[], declared: Udf): void {
  const nodes = args.flatMap(descendants);
  const bound = nodes.flatMap((node) => (node.kind === 'lambda' ? node.variables : []));
  const sides = new Set(nodes.flatMap((node) => (node.kind === 'column' && node.side) || []));
  const refuse = (fault: string): never => {
    throw new QueryError('UNSUPPORTED_FEATURE', `The UDF ${declared.name} cannot take ${fault}`);
  };
  if (sides.size > 1) refuse('columns from both sides of a join. Join first, and then filter with it.');
  if (nodes.some((node) => node.kind === 'variable' && !bound.includes(node.name))) {
    refuse('an element inside transform, filter or their like. Give it the whole array.');
  }
}

/**
 * Makes a column function of a TypeScript function. It runs on both engines as a copy, together with the constants,
 * functions and imports that it uses. A null for a `.notNull()` parameter gives null without a call.
 *
 * @example
 * const initials = udf([t.string.notNull()], t.string, (name) => name.replace(/(\S)\S*\s?/gu, '$1'));
 * people.withColumn('initials', (c) => initials(c.full_name));
 */
export function udf<const P extends readonly SqlType[], R extends SqlType>(
  parameters: P,
  result: R,
  fn: (
    ...args: { -readonly [At in keyof P]: ValueOf<P[At]> }
  ) => NoInfer<InputOf<R> | (true extends R['nullable'] ? undefined : never)>,
): UserFunction<P, R> {
  if (!Array.isArray(parameters) || typeof fn !== 'function') {
    const example = 'udf([t.string], t.int, (text) => text?.length)';
    throw new QueryError(undefined, `udf takes the parameters' types, the result's type and a function: ${example}.`);
  }
  if (/Async|Generator/.test(Object.prototype.toString.call(fn))) {
    throw new QueryError('UNSUPPORTED_FEATURE', 'A UDF returns its value at once: it cannot be async or a generator.');
  }
  const origin = new Error();
  Error.captureStackTrace(origin, udf);
  const declared: Udf = Object.freeze({
    // Reading a stack loads source maps, which a job that never runs this UDF need not wait for.
    get name() {
      return nameOf(fn, origin);
    },
    fn: fn as unknown as Udf['fn'],
    parameters: parameters.map((type, at) => columnTypeOf(type, `A UDF's parameter ${at + 1}`)),
    result: columnTypeOf(result, "A UDF's result"),
  });
  return (...given) => {
    if (given.length !== parameters.length) {
      const counts = `takes ${parameters.length} argument(s), not ${given.length}`;
      throw new QueryError('WRONG_NUM_ARGS', `The UDF ${declared.name} ${counts}.`);
    }
    const args = declared.parameters.map((parameter, at) => argumentOf(given[at], parameter, at, declared));
    checkPlace(args, declared);
    const nullable = result.nullable || args.some((arg, at) => arg.nullable && !declared.parameters[at]?.nullable);
    return new Column(Object.freeze({ kind: 'udf', udf: declared, args, type: result.type, nullable }));
  };
}
