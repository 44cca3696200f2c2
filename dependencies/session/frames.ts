import type { Table } from 'apache-arrow';
import type { Scope } from '../datasets/scope.ts';
import { QueryError } from '../errors/errors.ts';
import { checkOptions } from '../frame/arguments.ts';
import { type Operand, toExpression } from '../frame/column.ts';
import type { DataFrame } from '../frame/data_frame.ts';
import { frameOf } from '../frame/frames.ts';
import { planOf } from '../frame/plan_of.ts';
import { range, rowsRelation } from '../plan/builders.ts';
import { descendants, type Expression } from '../plan/expressions.ts';
import type { Relation } from '../plan/relations.ts';
import { toColumns } from '../plan/reshape.ts';
import { type InputRowOf, type Shape, type SqlType, toSchema, type UnknownShape } from '../plan/sql_types.ts';
import { toTuple, toValue } from '../plan/to_value.ts';
import { BIGINT, checkFieldNames } from '../plan/types.ts';

export interface SqlOptions<S extends Shape> {
  /** The value of each `:name` in the text. */
  readonly params?: Readonly<Record<string, Operand>>;
  /** Frames that the text reads by these names. */
  readonly tables?: Readonly<Record<string, DataFrame>>;
  /** The result's columns, as for `frame.to`. Without it, they are known only at run time. */
  readonly schema?: S;
}

/** The ways to make a frame that is not a dataset. */
export interface Frames {
  /**
   * A frame of these rows, each checked against the columns: a record of types, or Spark's DDL text.
   *
   * @example
   * const people = session.createDataFrame([{ name: 'Ada', age: 36 }], { name: t.string, age: t.int });
   */
  createDataFrame<S extends Shape = UnknownShape>(
    rows: Iterable<NoInfer<InputRowOf<S>>>,
    schema: S | string,
  ): DataFrame<S>;

  /**
   * A frame of an Arrow table's rows, with its own columns or with those given, as for `frame.to`.
   *
   * @example
   * const people = await session.fromArrow(table, { name: t.string, age: t.int });
   */
  fromArrow<S extends Shape = UnknownShape>(table: Table, schema?: S): Promise<DataFrame<S>>;

  /**
   * A frame whose column `id` counts from `start` up to, but not including, `end`. Given one number, it counts from 0.
   *
   * @example
   * const hours = session.range(24);
   */
  range(
    start: number | bigint,
    end?: number | bigint,
    step?: number | bigint,
  ): DataFrame<{ id: SqlType<'bigint', false> }>;

  /**
   * A query in the engine's own dialect, or one for each engine. It is checked now, and runs when its frame does.
   *
   * @example
   * const large = await session.sql('SELECT id FROM orders WHERE total > :least', {
   *   tables: { orders },
   *   params: { least: 100 },
   *   schema: { id: t.bigint },
   * });
   */
  sql<S extends Shape = UnknownShape>(
    text: string | { readonly duckdb?: string; readonly spark?: string },
    options?: SqlOptions<S>,
  ): Promise<DataFrame<S>>;
}

function toParameter(name: string, value: Operand): Expression {
  const expression = value === undefined ? undefined : toExpression(value);
  const varying = ['column', 'aggregate', 'window', 'udf'];
  if (expression && !descendants(expression).some((node) => varying.includes(node.kind))) return expression;
  throw new QueryError(undefined, `The parameter '${name}' needs a constant, such as 1, 'text', a Date or null.`);
}

export function createFrames({ runner, engine, track }: Pick<Scope, 'runner' | 'engine' | 'track'>): Frames {
  const shaped = <S extends Shape>(plan: Relation, shape: S | undefined): DataFrame<S> =>
    frameOf(shape === undefined ? plan : toColumns(plan, toSchema(shape)), runner);

  return {
    createDataFrame(rows, shape) {
      if (!shape || typeof rows?.[Symbol.iterator] !== 'function') {
        throw new QueryError(
          undefined,
          'createDataFrame takes rows and their types, as in ([{ id: 1 }], { id: t.int }).',
        );
      }
      const schema = toSchema(shape);
      const tuples = Array.from(rows, (row, at) => toTuple(row, schema, `row ${at + 1}`));
      return frameOf(rowsRelation(schema, tuples), runner);
    },

    fromArrow: (table, shape) =>
      track('fromArrow()', async () => {
        if (!Array.isArray(table?.batches))
          throw new QueryError(undefined, "fromArrow takes a Table of 'apache-arrow'.");
        const { schema, rows } = (await import('../arrow/from_arrow.ts')).fromArrow(table);
        return shaped(rowsRelation(schema, rows), shape);
      }),

    range(start, end, step = 1) {
      const whole = (value: unknown): bigint =>
        BigInt(String(toValue(value, { type: BIGINT, nullable: false }, 'range')));
      const [from, to] = end === undefined ? [0, start] : [start, end];
      return frameOf(range(whole(from), whole(to), whole(step)), runner);
    },

    sql: (text, options = {}) =>
      track('sql()', async () => {
        const {
          params = {},
          tables: frames = {},
          schema,
        } = checkOptions(options, 'sql', ['params', 'tables', 'schema']);
        checkFieldNames(Object.keys(frames));
        const parameters = new Map(Object.entries(params).map(([name, value]) => [name, toParameter(name, value)]));
        const tables = new Map<string, Relation>();
        for (const [name, frame] of Object.entries(frames)) {
          tables.set(name, await runner.resolve(planOf(frame, `The table '${name}'`)));
        }
        const plan = await engine.driver.sql({ text, parameters, tables });
        checkFieldNames(plan.schema.map((field) => field.name));
        return shaped(plan, schema);
      }),
  };
}
