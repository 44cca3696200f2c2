// The compiler's half of each step: what it does to a frame's shape. plan/ holds the run-time half.
//
// Each type here starts with `S extends unknown ?`. Inside a generic step, where S is not known yet, that makes the
// compiler work with the step's constraint in its place.
import type { JOIN_NAMES } from '../plan/joins.ts';
import type {
  ArrayOf,
  InputOf,
  Kind,
  KindOf,
  MapOf,
  Shape,
  SqlType,
  StructOf,
  UnknownShape,
} from '../plan/sql_types.ts';
import type { Column, Columns as ColumnRecord, NamedColumn, SortOrder } from './column.ts';
import type { Common, Operand, TypeOf } from './operand_types.ts';

export type Name<S extends Shape> = keyof S & string;

/** A frame's columns, as its callbacks get them. */
export type Columns<S extends Shape> = S extends unknown ? ColumnRecord<S> : never;

/** A frame, as far as its shape goes. */
export interface Shaped<S> {
  /** For the compiler only: it has no value. */
  readonly '~shape': S;
}

interface Entry<N = PropertyKey, K extends Kind = Kind, Nullable extends boolean = boolean> {
  name: N;
  kind: K;
  nullable: Nullable;
}

type FromEntries<E extends Entry> = { [X in E as X['name'] & string]: SqlType<X['kind'], X['nullable']> } & {};

/**
 * The same columns, in a type that no longer refers to the steps before it. Without this, the compiler's work doubles
 * with each step of a chain, and it gives up at about thirty.
 */
type Flat<T> =
  FromEntries<
    { [N in keyof T]: T[N] extends SqlType<infer K, infer Nullable> ? Entry<N, K, Nullable> : never }[keyof T]
  > extends infer Result extends Shape
    ? Result
    : never;

/** One mapped type, since an intersection gives `never` where a column changes its type. */
type Merged<S, A> = { [N in keyof S | keyof A]: N extends keyof A ? A[N] : S[N & keyof S] };

export type With<S, A> = S extends unknown ? (A extends unknown ? Flat<Merged<S, A>> : never) : never;

export type Without<S, Gone> = S extends unknown ? Flat<{ [N in Exclude<keyof S, Gone>]: S[N] }> : never;

export type Renamed<S, M> = S extends unknown
  ? Flat<{ [N in keyof S as N extends keyof M ? M[N] & string : N]: S[N] }>
  : never;

export type NotNull<S extends Shape, Names> = S extends unknown
  ? Flat<{ [N in keyof S]: N extends Names ? SqlType<KindOf<S[N]>, false> : S[N] }>
  : never;

type Optional<S extends Shape> = { [N in keyof S]: SqlType<KindOf<S[N]>> };

type AnyNamed = NamedColumn<string>;

/** New columns: a record of them, or columns that carry their names. */
export type Computed = { readonly [name: string]: Operand } | AnyNamed | readonly AnyNamed[];

type NamedShape<C extends AnyNamed> = { [X in C as X['name']]: TypeOf<X> };

export type ShapeOf<R> = R extends AnyNamed
  ? NamedShape<R>
  : R extends readonly AnyNamed[]
    ? NamedShape<R[number]>
    : string extends keyof R
      ? UnknownShape
      : { [N in keyof R]: TypeOf<R[N]> };

/** What `select` and `groupBy` take: a column's name, or a function that computes columns. */
export type Selection<S extends Shape> = Name<S> | ((c: Columns<S>) => Computed);

type ComputedBy<A> = A extends readonly [...infer Rest, infer Last]
  ? (Last extends (c: never) => infer R ? ShapeOf<R> : unknown) & ComputedBy<Rest>
  : A extends readonly [infer First, ...infer Rest]
    ? (First extends (c: never) => infer R ? ShapeOf<R> : unknown) & ComputedBy<Rest>
    : unknown;

export type Selected<S, A extends readonly unknown[]> = S extends unknown
  ? Flat<Merged<{ [N in Extract<A[number], keyof S>]: S[N] }, ComputedBy<A>>>
  : never;

type SortBy = Column | SortOrder;

/** What `orderBy` takes: a column's name, or a function that gives keys. */
export type Ordering<S extends Shape> = Name<S> | ((c: Columns<S>) => SortBy | readonly SortBy[]);

type Wider<A extends SqlType, B extends SqlType> = SqlType<Common<KindOf<A>, KindOf<B>>, A['nullable'] | B['nullable']>;

type Shared<S extends Shape, O extends Shape, Names> = { [N in Names & keyof S & keyof O]: Wider<S[N], O[N]> };

/** A column that only one side has may be null. */
export type Combined<S extends Shape, O extends Shape> = S extends unknown
  ? O extends unknown
    ? Flat<Merged<Merged<Optional<S>, Optional<O>>, Shared<S, O, string>>>
    : never
  : never;

/** The names that the compiler knows: none for a shape that only the run-time schema has. */
type KnownNames<S extends Shape> = string extends keyof S ? never : Name<S>;

/** A frame that has each of these columns. */
export type Having<S extends Shape> = Shaped<{ [N in KnownNames<S>]: SqlType }>;

/** A type that nothing fits, so that the compiler prints the message at the argument. */
interface Refuse<Message extends string> {
  readonly '~error': Message;
}

/** A record whose keys all name columns. */
export type OnlyColumns<S, R> = { [N in Exclude<keyof R, keyof S> & string]: Refuse<`The frame has no column '${N}'`> };

export type Fills<S extends Shape> = { readonly [N in keyof S]?: NonNullable<InputOf<S[N]>> };

export type JoinName = keyof typeof JOIN_NAMES;

type Collision<N extends string> = `Both sides of the join have the column '${N}': drop or rename one`;

/** A frame that has none of these columns but the keys. */
export type Apart<S extends Shape, Keys, How extends JoinName> = (typeof JOIN_NAMES)[How] extends 'semi' | 'anti'
  ? unknown
  : Shaped<Shape & { [N in Exclude<KnownNames<S>, Keys>]?: Collision<N> | SqlType<'unknown'> }>;

export type Joined<S extends Shape, O extends Shape, Keys, How extends JoinName> = S extends unknown
  ? O extends unknown
    ? Flat<
        {
          inner: Merged<O, S>;
          left: Merged<Optional<O>, S>;
          right: Merged<Optional<S>, O>;
          full: Merged<Merged<Optional<S>, Optional<O>>, Shared<S, O, Keys>>;
          semi: S;
          anti: S;
        }[(typeof JOIN_NAMES)[How]]
      >
    : never
  : never;

export type PivotValue = string | number | bigint | boolean | null;

type IsSingle<K, All = K> = K extends unknown ? ([All] extends [K] ? true : false) : never;

type Cell<T> = T extends SqlType<infer K> ? SqlType<K> : never;

/** One aggregate gives columns named for the values, and several give `value_aggregate`. */
export type Pivoted<V extends PivotValue, A> =
  IsSingle<keyof A> extends true
    ? { [N in `${V}`]: Cell<A[keyof A]> }
    : { [N in keyof A & string as `${V}_${N}`]: Cell<A[N]> };

type ElementOf<T> =
  T extends SqlType<ArrayOf<infer E>>
    ? E
    : T extends SqlType<MapOf<infer Key, infer V>>
      ? SqlType<StructOf<{ key: SqlType<KindOf<Key>, false>; value: V }>, false>
      : SqlType<'unknown'>;

type Elements<T, As extends string, Position extends string> = {
  [N in As | Position]: N extends As ? ElementOf<T> : SqlType<'int', false>;
};

export type Exploded<S, N, As extends string, Position extends string, Outer> = S extends unknown
  ? Elements<S[N & keyof S], As, Position> extends infer Added extends Shape
    ? Flat<Merged<S, true extends Outer ? Optional<Added> : Added>>
    : never
  : never;

type OneKind<T extends SqlType> = SqlType<IsSingle<KindOf<T>> extends true ? KindOf<T> : 'unknown'>;

export type Unpivoted<S extends Shape, Names, Label extends string, Value extends string> = S extends unknown
  ? With<
      Without<S, Names>,
      { [N in Label | Value]: N extends Label ? SqlType<'string', false> : OneKind<S[Names & keyof S]> }
    >
  : never;
