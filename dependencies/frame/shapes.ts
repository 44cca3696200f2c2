// The compiler's half of each step: what it does to a frame's shape. plan/ holds the run-time half.
import type { JOIN_NAMES } from '../plan/joins.ts';
import type { ArrayOf, Kind, KindOf, MapOf, Shape, SqlType, StructOf, UnknownShape } from '../plan/sql_types.ts';
import type { Column, Columns, NamedColumn, Operand, SortOrder, TypeOf } from './column.ts';

export type Name<S extends Shape> = keyof S & string;

/** A parameter's type that nothing fits, so that the compiler prints the message at the argument. */
export type Refuse<Message extends string> = { readonly [M in Message]: never };

/** One mapped type, since an intersection gives `never` where a column changes its type. */
export type With<S extends Shape, A extends Shape> = {
  [K in keyof S | keyof A]: K extends keyof A ? A[K] : S[K & keyof S];
} & {};

export type Without<S extends Shape, N> = { [K in keyof S as K extends N ? never : K]: S[K] } & {};

export type Renamed<S extends Shape, M> = {
  [K in keyof S as K extends keyof M ? M[K] & string : K]: S[K];
} & {};

export type NotNull<S extends Shape, N> = {
  [K in keyof S]: K extends N ? SqlType<KindOf<S[K]>, false> : S[K];
} & {};

type Optional<S extends Shape> = { [K in keyof S]: SqlType<KindOf<S[K]>> };

type AnyNamed = NamedColumn<string, SqlType>;

/** New columns: a record of them, or columns that carry their names. */
export type Computed = { readonly [name: string]: Operand } | AnyNamed | readonly AnyNamed[];

type NamedShape<C extends AnyNamed> = { [E in C as E['name']]: TypeOf<E> };

export type ShapeOf<R> = R extends AnyNamed
  ? NamedShape<R>
  : R extends readonly AnyNamed[]
    ? NamedShape<R[number]>
    : string extends keyof R
      ? UnknownShape
      : { -readonly [K in keyof R]: TypeOf<R[K] & Operand> };

/** What `select` and `groupBy` take: a column's name, or a function that computes columns. */
export type Selection<S extends Shape> = Name<S> | ((c: Columns<S>) => Computed);

type ComputedBy<A> = A extends readonly [infer First, ...infer Rest]
  ? (First extends (c: never) => infer R ? ShapeOf<R> : unknown) & ComputedBy<Rest>
  : unknown;

export type Selected<S extends Shape, A extends readonly unknown[]> = {
  [K in Extract<A[number], string> | keyof ComputedBy<A>]: K extends keyof ComputedBy<A>
    ? Extract<ComputedBy<A>[K], SqlType>
    : S[K & keyof S];
} & {};

type SortBy = Column<SqlType> | SortOrder;

/** What `orderBy` takes: a column's name, or a function that gives keys. */
export type Ordering<S extends Shape> = Name<S> | ((c: Columns<S>) => SortBy | readonly SortBy[]);

type Numeric = 'tinyint' | 'smallint' | 'int' | 'bigint' | 'decimal' | 'float' | 'double';

type First<Either, Order> = Order extends readonly [infer Next extends Kind, ...infer Rest]
  ? Next extends Either
    ? Next
    : First<Either, Rest>
  : 'unknown';

type WiderKind<A extends Kind, B extends Kind> = [A, B] extends [B, A]
  ? A
  : [A] extends ['null']
    ? B
    : [B] extends ['null']
      ? A
      : [A | B] extends [Numeric]
        ? First<'float' extends A | B ? 'double' : A | B, ['double', 'decimal', 'bigint', 'int', 'smallint']>
        : [A | B] extends ['date' | 'timestamp' | 'timestamp_ntz']
          ? First<A | B, ['timestamp', 'timestamp_ntz']>
          : 'unknown';

type Wider<A extends SqlType, B extends SqlType> = SqlType<
  WiderKind<KindOf<A>, KindOf<B>>,
  A['nullable'] | B['nullable']
>;

/** A column that only one side has may be null. */
export type Combined<S extends Shape, O extends Shape> = {
  [K in keyof S | keyof O]: K extends keyof S
    ? K extends keyof O
      ? Wider<S[K], O[K]>
      : SqlType<KindOf<S[K]>>
    : SqlType<KindOf<O[K & keyof O]>>;
} & {};

/** The names that the compiler knows: none for a shape that only the run-time schema has. */
type Known<S extends Shape> = string extends keyof S ? never : Name<S>;

type Unless<Names extends string, Before extends string, After extends string> = [Names] extends [never]
  ? unknown
  : Refuse<`${Before}'${Names}'${After}`>;

export type SameColumns<S extends Shape, O extends Shape> = Unless<
  Exclude<Known<S>, keyof O> | Exclude<Known<O>, keyof S>,
  'Only one of the two frames has the column ',
  ''
>;

export type FreeName<S extends Shape, N> = Unless<Extract<Known<S>, N>, 'The frame already has a column ', ''>;

export type KnownKeys<S extends Shape, R> = Unless<
  string extends keyof R ? never : Exclude<keyof R & string, keyof S>,
  'The frame has no column ',
  ''
>;

export type JoinName = keyof typeof JOIN_NAMES;

type Filtering = 'semi' | 'left_semi' | 'anti' | 'left_anti';

export type NoCollision<S extends Shape, O extends Shape, K, How> = How extends Filtering
  ? unknown
  : Unless<Exclude<Known<S> & Known<O>, K>, 'Both sides of the join have the column ', ': drop or rename one'>;

type FullKeys<S extends Shape, O extends Shape, K> = { [N in K & keyof S & keyof O]: Wider<S[N], O[N]> };

export type Joined<S extends Shape, O extends Shape, K, How extends JoinName> = {
  inner: With<O, S>;
  left: With<Optional<O>, S>;
  right: With<Optional<S>, O>;
  full: With<With<Optional<S>, Optional<O>>, FullKeys<S, O, K>>;
  semi: S;
  anti: S;
}[(typeof JOIN_NAMES)[How]];

export type PivotValue = string | number | bigint | boolean | null;

type IsSingle<K, All = K> = K extends unknown ? ([All] extends [K] ? true : false) : never;

/** One aggregate gives columns named for the values, and several give `value_aggregate`. */
export type Pivoted<V extends PivotValue, A extends Shape> =
  IsSingle<keyof A> extends true
    ? { [K in `${V}`]: SqlType<KindOf<A[keyof A]>> }
    : Extract<{ [K in Name<A> as `${V}_${K}`]: SqlType<KindOf<A[K]>> }, Shape>;

/** The names of the columns that hold arrays or maps. */
export type Collections<S extends Shape> = {
  [K in keyof S]: KindOf<S[K]> extends ArrayOf | MapOf | 'unknown' ? K : never;
}[keyof S] &
  string;

type ElementOf<K extends Kind> =
  K extends ArrayOf<infer E>
    ? E
    : K extends MapOf<infer Key, infer V>
      ? SqlType<StructOf<{ key: SqlType<KindOf<Key>, false>; value: V }>, false>
      : SqlType<'unknown'>;

export type Exploded<T extends SqlType, As extends string, Position extends string, Outer extends boolean> = {
  [K in As | Position]: K extends As
    ? SqlType<KindOf<ElementOf<KindOf<T>>>, true extends Outer ? boolean : ElementOf<KindOf<T>>['nullable']>
    : SqlType<'int', true extends Outer ? boolean : false>;
};

type SoleKind<K extends Kind> = IsSingle<K> extends true ? K : 'unknown';

export type Unpivoted<T extends SqlType, N extends string, V extends string> = {
  [K in N | V]: K extends N ? SqlType<'string', false> : SqlType<SoleKind<KindOf<T>>>;
};
