import type { Shape, SqlType } from '../plan/sql_types.ts';
import type { DataFrame } from './data_frame.ts';
import type * as T from './shapes.ts';
import type { Columns } from './shapes.ts';

/** A frame's rows in groups, whose keys have the shape `K`. */
export interface GroupedData<S extends Shape, K extends Shape> {
  /** A row for each group: its keys, then these aggregates. */
  agg<R extends T.Computed, Keys = K>(aggregates: (c: Columns<S>) => R): DataFrame<T.With<Keys, T.ShapeOf<R>>>;

  /** A row for each group: its keys, then the number of its rows as `count`. */
  count<Keys = K>(): DataFrame<T.With<Keys, { count: SqlType<'bigint', false> }>>;

  /**
   * Makes a column of each of the named values of a column. A cell without rows is null.
   *
   * @example
   * sales.groupBy('year').pivot('region', ['north', 'south']).agg((c) => ({ total: sum(c.amount) }));
   */
  pivot<const V extends T.PivotValue>(column: T.Name<S>, values: readonly V[]): PivotedData<S, K, V>;
}

export interface PivotedData<S extends Shape, K extends Shape, V extends T.PivotValue> {
  /** One aggregate gives columns named for the values, and several give `value_aggregate`. */
  agg<R extends T.Computed, Keys = K>(
    aggregates: (c: Columns<S>) => R,
  ): DataFrame<T.With<Keys, T.Pivoted<V, T.ShapeOf<R>>>>;

  count<Keys = K>(): DataFrame<T.With<Keys, { [N in `${V}`]: SqlType<'bigint'> }>>;
}
