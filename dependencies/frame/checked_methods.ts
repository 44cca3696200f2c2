// The methods that check an argument against all of a frame's columns. `Known` and `S` are both the frame's shape, but
// inside a generic step the compiler puts the step's constraint in place of `Known`, so that it can still decide.
import type { Shape } from '../plan/sql_types.ts';
import type { Condition } from './column.ts';
import type { DataFrame } from './data_frame.ts';
import type * as T from './shapes.ts';

export type Rename<Known extends Shape, S extends Shape> = Known extends unknown
  ? <const M extends { readonly [N in keyof Known]?: string }, In = S, Checked = Known>(
      names: M & NoInfer<T.OnlyColumns<Checked, M>>,
    ) => DataFrame<T.Renamed<In, M>>
  : never;

export type Fill<Known extends Shape, S extends Shape> = Known extends unknown
  ? <V extends T.Fills<Known>, In extends Shape = S, Checked = Known>(
      values: V & NoInfer<T.OnlyColumns<Checked, V>>,
    ) => DataFrame<T.NotNull<In, keyof V>>
  : never;

export type Join<Known extends Shape, S extends Shape> = Known extends unknown
  ? <
      O extends Shape,
      Key extends T.Name<Known> & keyof O = never,
      How extends T.JoinName = 'inner',
      In extends Shape = S,
      Checked extends Shape = Known,
    >(
      other: DataFrame<O> & NoInfer<T.Apart<Checked, Key, How>>,
      on: Key | readonly Key[] | ((left: T.Columns<NoInfer<Checked>>, right: T.Columns<O>) => Condition),
      how?: How,
    ) => DataFrame<T.Joined<In, O, Key, How>>
  : never;

export type CrossJoin<Known extends Shape, S extends Shape> = Known extends unknown
  ? <O extends Shape, In = S, Checked extends Shape = Known>(
      other: DataFrame<O> & NoInfer<T.Apart<Checked, never, 'inner'>>,
    ) => DataFrame<T.With<In, O>>
  : never;

export type Union<Known extends Shape, S extends Shape> = Known extends unknown
  ? <O extends Shape, Pad extends boolean = false, In extends Shape = S, Checked extends Shape = Known>(
      other: DataFrame<O> & NoInfer<true extends Pad ? unknown : T.Having<Checked>>,
      options?: { readonly allowMissingColumns?: Pad },
    ) => DataFrame<T.Combined<In, O>>
  : never;

export type Compare<Known extends Shape, S extends Shape> = Known extends unknown
  ? <O extends Shape, In extends Shape = S, Checked extends Shape = Known>(
      other: DataFrame<O> & NoInfer<T.Having<Checked>>,
    ) => DataFrame<T.Combined<In, O>>
  : never;
