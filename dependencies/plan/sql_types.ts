import { QueryError } from '../errors/errors.ts';
import { parseSchema } from './ddl.ts';
import {
  type ColumnType,
  checkFieldNames,
  type DataType,
  decimalType,
  type PrimitiveKind,
  type Schema,
} from './types.ts';
import type { InputValue, Value } from './values.ts';

export interface ArrayOf<E extends SqlType = SqlType> {
  readonly element: E;
}

export interface MapOf<K extends SqlType = SqlType, V extends SqlType = SqlType> {
  readonly key: K;
  readonly value: V;
}

export interface StructOf<F extends Shape = Shape> {
  readonly fields: F;
}

/** A SQL type as the compiler knows it. `'unknown'` is one that only the run-time schema knows. */
export type Kind = PrimitiveKind | 'decimal' | 'unknown' | ArrayOf | MapOf | StructOf;

/**
 * The type of a column, for the compiler and at run time. `N` is `false` where it is never null and `boolean` where it
 * may be, so that a column without nulls fits wherever one with nulls does.
 */
export interface SqlType<K extends Kind = Kind, N extends boolean = boolean> extends ColumnType {
  readonly nullable: N;
  /** For the compiler only: it has no value. */
  readonly '~kind': K;
  /** The same type without nulls. */
  notNull(): SqlType<K, false>;
}

/** Named columns and their types: a frame's type parameter. */
export type Shape = { readonly [name: string]: SqlType };

/** The columns of a frame whose schema is known only at run time. */
export type UnknownShape = { readonly [name: string]: SqlType<'unknown'> };

export type KindOf<T extends SqlType> = T['~kind'];

/** The same type, allowed to be null. */
export type Nullable<T extends SqlType> = SqlType<KindOf<T>>;

interface Outputs {
  null: null;
  boolean: boolean;
  tinyint: number;
  smallint: number;
  int: number;
  bigint: bigint;
  float: number;
  double: number;
  decimal: string;
  string: string;
  binary: Uint8Array;
  date: string;
  timestamp: string;
  timestamp_ntz: string;
  unknown: Value;
}

interface Inputs {
  null: null;
  boolean: boolean;
  tinyint: number | bigint;
  smallint: number | bigint;
  int: number | bigint;
  bigint: number | bigint;
  float: number;
  double: number;
  decimal: string | number | bigint;
  string: string;
  binary: Uint8Array;
  date: string | Date;
  timestamp: string | Date;
  timestamp_ntz: string | Date;
  unknown: InputValue;
}

type NullOf<T extends SqlType> = true extends T['nullable'] ? null : never;

type Output<K extends Kind> = K extends keyof Outputs
  ? Outputs[K]
  : K extends ArrayOf<infer E>
    ? ValueOf<E>[]
    : K extends MapOf<infer A, infer B>
      ? Map<NonNullable<ValueOf<A>>, ValueOf<B>>
      : K extends StructOf<infer F>
        ? RowOf<F>
        : never;

type Input<K extends Kind> = K extends keyof Inputs
  ? Inputs[K]
  : K extends ArrayOf<infer E>
    ? readonly InputOf<E>[]
    : K extends MapOf<infer A, infer B>
      ?
          | ReadonlyMap<NonNullable<InputOf<A>>, InputOf<B>>
          | (KindOf<A> extends 'string' ? { readonly [key: string]: InputOf<B> } : never)
      : K extends StructOf<infer F>
        ? InputRowOf<F>
        : never;

/** What a column's values are in JavaScript. */
export type ValueOf<T extends SqlType> = Kind extends KindOf<T> ? Value : Output<KindOf<T>> | NullOf<T>;

/** What JavaScript may give for a column: its values, and also a `Date` for a time or a number for a bigint. */
export type InputOf<T extends SqlType> = Kind extends KindOf<T> ? InputValue : Input<KindOf<T>> | NullOf<T>;

/** A collected row. */
export type RowOf<S extends Shape> = { -readonly [Name in keyof S]: ValueOf<S[Name]> } & {};

/** A row on its way in, which may leave out the columns that can be null. */
export type InputRowOf<S extends Shape> = {
  readonly [Name in keyof S as true extends S[Name]['nullable'] ? never : Name]: InputOf<S[Name]>;
} & { readonly [Name in keyof S as true extends S[Name]['nullable'] ? Name : never]?: InputOf<S[Name]> | undefined };

/** Gives a run-time type the compiler's type that the caller vouches for. */
export function sqlType<K extends Kind = 'unknown', N extends boolean = boolean>(
  type: DataType,
  nullable = true,
): SqlType<K, N> {
  const column = { type: Object.freeze(type), nullable };
  Object.defineProperty(column, 'notNull', { value: () => sqlType(type, false) });
  return Object.freeze(column) as SqlType<K, N>;
}

/** The plain data of a type that a user gave, which `what` names if it is no type. */
export function columnTypeOf(given: ColumnType, what: string): ColumnType {
  if (typeof given?.type?.kind !== 'string' || typeof given.nullable !== 'boolean') {
    throw new QueryError('UNSUPPORTED_DATATYPE', `${what} needs a type such as t.string or t.decimal(12, 2).`);
  }
  return Object.freeze({ type: given.type, nullable: given.nullable });
}

/** The run-time schema of a record of types, or of Spark's DDL text. */
export function toSchema(shape: Shape | string): Schema {
  if (typeof shape === 'string') return parseSchema(shape);
  checkFieldNames(Object.keys(shape));
  const fields = Object.entries(shape).map(([name, type]) =>
    Object.freeze({ name, ...columnTypeOf(type, `'${name}'`) }),
  );
  return Object.freeze(fields);
}

/** The record of types for a run-time schema. */
export function toShape(schema: Schema): UnknownShape {
  return Object.fromEntries(schema.map((field) => [field.name, sqlType(field.type, field.nullable)]));
}

const primitive = <K extends PrimitiveKind>(kind: K): SqlType<K> => sqlType({ kind });

/**
 * The column types, by Spark's names. Each allows nulls until `.notNull()` says otherwise.
 *
 * @example
 * const order = { id: t.bigint.notNull(), total: t.decimal(12, 2), tags: t.array(t.string) };
 */
export const t = Object.freeze({
  boolean: primitive('boolean'),
  tinyint: primitive('tinyint'),
  smallint: primitive('smallint'),
  int: primitive('int'),
  bigint: primitive('bigint'),
  float: primitive('float'),
  double: primitive('double'),
  string: primitive('string'),
  binary: primitive('binary'),
  date: primitive('date'),
  /** An instant, to the microsecond. */
  timestamp: primitive('timestamp'),
  /** A wall-clock time with no zone. */
  timestamp_ntz: primitive('timestamp_ntz'),
  /** An exact number of `precision` digits, `scale` of them after the point. */
  decimal: (precision: number, scale = 0): SqlType<'decimal'> => sqlType(decimalType(precision, scale)),
  array: <E extends SqlType>(element: E): SqlType<ArrayOf<E>> =>
    sqlType({ kind: 'array', element: columnTypeOf(element, "An array's element") }),
  map: <K extends SqlType, V extends SqlType>(key: K, value: V): SqlType<MapOf<K, V>> =>
    sqlType({ kind: 'map', key: columnTypeOf(key, "A map's key").type, value: columnTypeOf(value, "A map's value") }),
  struct: <F extends Shape>(fields: F): SqlType<StructOf<F>> => {
    const schema = toSchema(fields);
    if (schema.length === 0) throw new QueryError('UNSUPPORTED_DATATYPE', 'A struct needs at least one field.');
    return sqlType({ kind: 'struct', fields: schema });
  },
  /** Columns from Spark's DDL text, such as `id BIGINT NOT NULL, name STRING`. They are checked at run time only. */
  fromDDL: (text: string): UnknownShape => toShape(parseSchema(text)),
});
