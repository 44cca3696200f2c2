import type { ArrayOf, Kind, KindOf, MapOf, Shape, StructOf } from '../../plan/sql_types.ts';

/** The narrower types that each type holds without loss. */
interface Narrower {
  smallint: 'tinyint';
  int: 'tinyint' | 'smallint';
  bigint: 'tinyint' | 'smallint' | 'int';
  decimal: 'tinyint' | 'smallint' | 'int' | 'bigint';
  float: 'tinyint' | 'smallint';
  double: 'tinyint' | 'smallint' | 'int' | 'float';
}

type KindName<K extends Kind> = K extends string ? K : K extends ArrayOf ? 'array' : K extends MapOf ? 'map' : 'struct';

type Mismatch<From extends Kind, To extends Kind, Path extends string> = [From, To] extends [
  ArrayOf<infer A>,
  ArrayOf<infer B>,
]
  ? KindProblem<KindOf<A>, KindOf<B>, `${Path}[]`>
  : [From, To] extends [MapOf<infer A, infer V>, MapOf<infer B, infer W>]
    ? KindProblem<KindOf<A>, KindOf<B>, `${Path}.key`> | KindProblem<KindOf<V>, KindOf<W>, `${Path}.value`>
    : [From, To] extends [StructOf<infer A>, StructOf<infer B>]
      ? Problems<A, B, never, `${Path}.`>
      : `column '${Path}' is ${KindName<From>}, but ${KindName<To>} in the dataset`;

/** Where the compiler knows only that a column has one of several types, the run-time schema decides. */
type KindProblem<From extends Kind, To extends Kind, Path extends string> = 'unknown' extends From | To
  ? never
  : [Extract<From, 'null' | Extract<To, string> | Narrower[Extract<To, keyof Narrower>]>] extends [never]
    ? Mismatch<From, To, Path>
    : never;

type Problems<F extends Shape, S extends Shape, Spare, Prefix extends string = ''> = string extends keyof F | keyof S
  ? never
  :
      | `the frame lacks column '${Prefix}${Exclude<keyof S & string, keyof F>}'`
      | `the dataset has no column '${Prefix}${Exclude<keyof F & string, keyof S | Spare>}'`
      | {
          [Name in keyof F & keyof S & string]: KindProblem<KindOf<F[Name]>, KindOf<S[Name]>, `${Prefix}${Name}`>;
        }[keyof F & keyof S & string];

/** Nothing more than a frame where columns `F` fit a dataset's `S`, and otherwise a type that says why they do not. */
export type Fitting<F extends Shape, S extends Shape, Spare = never> = [Problems<F, S, Spare>] extends [never]
  ? unknown
  : { readonly [Problem in Problems<F, S, Spare>]: never };
