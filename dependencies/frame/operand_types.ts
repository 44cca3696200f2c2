// The compiler's mirror of plan/coercion.ts: what a function takes, and the type that it then gives.
import type { ArrayOf, Kind, KindOf, MapOf, SqlType } from '../plan/sql_types.ts';

export type IntegerKind = 'tinyint' | 'smallint' | 'int' | 'bigint';
export type NumberKind = IntegerKind | 'float' | 'double' | 'decimal';
export type TimeKind = 'date' | 'timestamp' | 'timestamp_ntz';

/** A column, as far as its type goes. */
export interface Typed<T extends SqlType = SqlType> {
  /** For the compiler only: it has no value. */
  readonly '~type': T;
}

/** A column of one of these kinds, or of a kind that only the run-time schema knows. */
export type ColumnOf<K extends Kind> = Typed<SqlType<K | 'unknown' | 'null'>>;

export type Constant = null | boolean | number | bigint | string | Date | Uint8Array;

/** A column, or a plain value that stands for itself. A string is never a column's name. */
export type Operand = Typed | Constant;
export type Condition = ColumnOf<'boolean'> | boolean | null;
export type NumberOperand = ColumnOf<NumberKind> | number | bigint | null;
export type IntegerOperand = ColumnOf<IntegerKind> | number | bigint | null;
export type TextOperand = ColumnOf<'string'> | string | null;
export type BytesOperand = ColumnOf<'string' | 'binary'> | string | Uint8Array | null;
export type TimeOperand = ColumnOf<TimeKind | 'string'> | string | Date | null;
export type ArrayColumn = Typed<SqlType<ArrayOf | 'unknown'>>;
export type MapColumn = Typed<SqlType<MapOf | 'unknown'>>;

type HasTenDigits<Text, Seen extends 0[] = []> = Seen['length'] extends 10
  ? true
  : Text extends `${string}${infer Rest}`
    ? HasTenDigits<Rest, [...Seen, 0]>
    : false;

type KindOfNumber<N extends number> = number extends N
  ? 'int' | 'bigint' | 'double'
  : `${N}` extends `${bigint}`
    ? HasTenDigits<`${N}`> extends true
      ? 'int' | 'bigint' | 'double'
      : 'int'
    : 'double';

/** The SQL kind of a column or a plain value. */
export type KindIn<X> = X extends Typed
  ? KindOf<X['~type']>
  : X extends string
    ? 'string'
    : X extends number
      ? KindOfNumber<X>
      : X extends boolean
        ? 'boolean'
        : X extends bigint
          ? 'bigint'
          : X extends Date
            ? 'timestamp'
            : X extends Uint8Array
              ? 'binary'
              : 'null';

type MayBeNull<X> = X extends Typed ? X['~type']['nullable'] : X extends null ? true : false;

/** `boolean` if one of these operands may be null, else `false`. */
export type NullIn<X> = true extends MayBeNull<X> ? boolean : false;

/** `false` if one of these operands is never null, else `boolean`. */
export type NullInAll<List extends readonly unknown[]> = false extends {
  [At in keyof List]: true extends NullIn<List[At]> ? true : false;
}[number]
  ? false
  : boolean;

/** The SQL type of a column or a plain value. */
export type TypeOf<X> = SqlType<KindIn<X>, NullIn<X>>;

type Has<K, Wanted> = [Extract<K, Wanted>] extends [never] ? false : true;

type First<K, Order> = Order extends [infer Head extends Kind, ...infer Rest]
  ? Has<K, Head> extends true
    ? Head
    : First<K, Rest>
  : Extract<K, Kind>;

type Widening = ['unknown', 'double', 'decimal', 'bigint', 'int', 'smallint', 'timestamp', 'timestamp_ntz', 'date'];

type CommonPair<A, B> = [A] extends ['null']
  ? B
  : [B] extends ['null']
    ? A
    : [A, B] extends [B, A]
      ? A
      : Has<A | B, 'unknown'> extends true
        ? 'unknown'
        : Has<A | B, 'float'> extends true
          ? 'double'
          : Has<A | B, 'string'> extends true
            ? Has<A | B, IntegerKind> extends true
              ? 'bigint'
              : Has<A | B, 'decimal'> extends true
                ? 'double'
                : Exclude<A | B, 'string'>
            : First<A | B, Widening>;

/** The kind that holds values of both kinds. */
export type Common<A, B> = A extends unknown ? (B extends unknown ? Extract<CommonPair<A, B>, Kind> : never) : never;

/** The kind that holds all of these operands. */
export type CommonOf<List extends readonly unknown[]> = List extends readonly [infer Head, ...infer Rest]
  ? Common<KindIn<Head>, CommonOf<Rest>>
  : List extends readonly []
    ? 'null'
    : KindIn<List[number]>;

export type Quotient<K> = K extends 'decimal' | 'unknown' ? K : 'double';

/** What a column of this kind can be compared with. */
export type Comparable<K> = K extends 'unknown' | 'null'
  ? Operand
  : K extends NumberKind
    ? NumberOperand | (K extends 'decimal' ? `${number}` : never)
    : K extends TimeKind | 'string'
      ? TimeOperand
      : K extends 'boolean'
        ? Condition
        : K extends 'binary'
          ? ColumnOf<'binary'> | Uint8Array | null
          : Typed | null;

/** The type of an array's elements. */
export type ElementIn<X> = KindIn<X> extends ArrayOf<infer E> ? E : SqlType<'unknown'>;
export type KeyIn<X> = KindIn<X> extends MapOf<infer K> ? K : SqlType<'unknown'>;
export type ValueIn<X> = KindIn<X> extends MapOf<SqlType, infer V> ? V : SqlType<'unknown'>;

/** The kind of an array's elements or a map's values. */
export type ItemIn<X> = KindOf<KindIn<X> extends MapOf ? ValueIn<X> : ElementIn<X>>;
