import type { InputOf, Shape, SqlType } from '../plan/sql_types.ts';
import type { Schema } from '../plan/types.ts';
import type { Actions } from './actions.ts';
import type { Columns, Condition, NamedColumn, Operand, TypeOf } from './column.ts';
import type * as T from './shapes.ts';

/**
 * A lazy, immutable table. Each method gives a new frame, and nothing runs until an action or a write.
 *
 * @example
 * const adults = people.filter((c) => c.age.gte(18)).select('first_name', 'age');
 */
export interface DataFrame<S extends Shape = Shape> extends Actions<S> {
  readonly schema: Schema;
  readonly columns: readonly T.Name<S>[];

  /** The column of this name, for a name that is known only at run time. */
  col<N extends T.Name<S>>(name: N): NamedColumn<N, S[N]>;

  /**
   * Keeps the named columns and computes others, in the order given.
   *
   * @example
   * orders.select('id', (c) => ({ gross: c.net.times(1.2) }));
   */
  select<const A extends readonly T.Selection<S>[]>(...columns: A): DataFrame<T.Selected<S, A>>;

  /**
   * Adds a column, or replaces the one of that name.
   *
   * @example
   * people.withColumn('name', (c) => concat(c.first_name, ' ', c.last_name));
   */
  withColumn<N extends string, V extends Operand>(
    name: N,
    value: (c: Columns<S>) => V,
  ): DataFrame<T.With<S, { [K in N]: TypeOf<V> }>>;

  /**
   * Adds or replaces several columns. Each is computed from the columns as they were before.
   *
   * @example
   * orders.withColumns((c) => ({ day: to_date(c.placed_at), large: c.total.gt(100) }));
   */
  withColumns<R extends T.Computed>(columns: (c: Columns<S>) => R): DataFrame<T.With<S, T.ShapeOf<R>>>;

  withColumnRenamed<Old extends T.Name<S>, New extends string>(
    existing: Old,
    name: New,
  ): DataFrame<T.Renamed<S, { [K in Old]: New }>>;

  /**
   * Renames several columns at once.
   *
   * @example
   * ads.withColumnsRenamed({ id: 'ad_id', name: 'ad_name' });
   */
  withColumnsRenamed<const M extends { readonly [K in keyof S]?: string }>(
    names: M & T.KnownKeys<S, M>,
  ): DataFrame<T.Renamed<S, M>>;

  /** Leaves columns out. Unlike in PySpark, an unknown name is an error. */
  drop<N extends T.Name<S>>(...names: N[]): DataFrame<T.Without<S, N>>;

  /**
   * Exactly these columns with these types, which also tells the compiler the shape of a frame from `session.sql`.
   *
   * @example
   * result.to({ id: t.bigint.notNull(), name: t.string });
   */
  to<O extends Shape>(shape: O): DataFrame<O>;

  /**
   * Keeps the rows for which the condition is true, and drops those for which it is false or null.
   *
   * @example
   * people.filter((c) => c.age.gte(18).and(c.email.isNotNull()));
   */
  filter(condition: (c: Columns<S>) => Condition): DataFrame<S>;

  /** Another name for `filter`. */
  where(condition: (c: Columns<S>) => Condition): DataFrame<S>;

  distinct(): DataFrame<S>;

  /**
   * One row for each value of these columns: the first after `orderBy`, and otherwise any.
   *
   * @example
   * events.orderBy((c) => c.ts.desc()).dropDuplicates(['user_id']);
   */
  dropDuplicates(subset?: readonly T.Name<S>[]): DataFrame<S>;

  /**
   * Replaces null and NaN in the named columns.
   *
   * @example
   * people.fillna({ city: 'unknown', visits: 0 });
   */
  fillna<V extends { readonly [K in keyof S]?: NonNullable<InputOf<S[K]>> }>(
    values: V & T.KnownKeys<S, V>,
  ): DataFrame<T.NotNull<S, keyof V>>;

  /**
   * Drops the rows with a null or NaN in any column of `subset`, in all of them, or in all but fewer than `thresh`.
   *
   * @example
   * views.dropna({ subset: ['email'] });
   */
  dropna<N extends T.Name<S> = T.Name<S>, How extends 'any' | 'all' = 'any', Least extends number = never>(options?: {
    readonly subset?: readonly N[];
    readonly how?: How;
    readonly thresh?: Least;
  }): DataFrame<[How, Least] extends ['any', never] ? T.NotNull<S, N> : S>;

  /**
   * Joins by the names of columns that both sides have, or by a condition. No other name may be on both sides.
   *
   * @example
   * orders.join(customers, 'customer_id', 'left');
   * events.join(ads, (event, ad) => event.ad_id.eq(ad.id), 'anti');
   */
  join<O extends Shape, K extends T.Name<S> & keyof O = never, How extends T.JoinName = 'inner'>(
    other: DataFrame<O>,
    on: (K | readonly K[] | ((left: Columns<S>, right: Columns<O>) => Condition)) &
      NoInfer<T.NoCollision<S, O, K, How>>,
    how?: How,
  ): DataFrame<T.Joined<S, O, K, How>>;

  /** Every pair of rows. */
  crossJoin<O extends Shape>(
    other: DataFrame<O> & NoInfer<T.NoCollision<S, O, never, 'inner'>>,
  ): DataFrame<T.With<S, O>>;

  /**
   * Groups by columns, named or computed as in `select`.
   *
   * @example
   * orders.groupBy('country').agg((c) => ({ orders: count(), revenue: sum(c.total) }));
   */
  groupBy<const A extends readonly T.Selection<S>[]>(...keys: A): GroupedData<S, T.Selected<S, A>>;

  /** Aggregates all rows into one. */
  agg<R extends T.Computed>(aggregates: (c: Columns<S>) => R): DataFrame<T.ShapeOf<R>>;

  /**
   * Sorts. Nulls come first when ascending, and last when descending.
   *
   * @example
   * orders.orderBy('country', (c) => c.total.desc());
   */
  orderBy(...keys: T.Ordering<S>[]): DataFrame<S>;

  /** Another name for `orderBy`. */
  sort(...keys: T.Ordering<S>[]): DataFrame<S>;

  /** The first `count` rows. Without `orderBy`, they are any rows. */
  limit(count: number): DataFrame<S>;

  /**
   * The rows of both frames, duplicates too. Columns are matched by name.
   *
   * @example
   * online.unionByName(inStore, { allowMissingColumns: true });
   */
  unionByName<O extends Shape, Pad extends boolean = false>(
    other: DataFrame<O> & NoInfer<true extends Pad ? unknown : T.SameColumns<S, O>>,
    options?: { readonly allowMissingColumns?: Pad },
  ): DataFrame<T.Combined<S, O>>;

  /** The distinct rows that the other frame lacks. Columns are matched by name, and null equals null. */
  except<O extends Shape>(other: DataFrame<O> & NoInfer<T.SameColumns<S, O>>): DataFrame<T.Combined<S, O>>;

  /** As `except`, but each row of the other frame removes only one copy. */
  exceptAll<O extends Shape>(other: DataFrame<O> & NoInfer<T.SameColumns<S, O>>): DataFrame<T.Combined<S, O>>;

  /** The distinct rows that both frames have. Columns are matched by name, and null equals null. */
  intersect<O extends Shape>(other: DataFrame<O> & NoInfer<T.SameColumns<S, O>>): DataFrame<T.Combined<S, O>>;

  /** As `intersect`, with as many copies of a row as both frames have. */
  intersectAll<O extends Shape>(other: DataFrame<O> & NoInfer<T.SameColumns<S, O>>): DataFrame<T.Combined<S, O>>;

  /**
   * A row for each element of an array, or each `{ key, value }` of a map, in the column `as` or in its place.
   * `outer` keeps a row, with null, for an empty or null one. `position` names a column for the index, from 0.
   *
   * @example
   * posts.explode('tags', 'tag', { position: 'rank' });
   */
  explode<N extends T.Name<S>, As extends string = N, Position extends string = never, Outer extends boolean = false>(
    column: N,
    as?: As,
    options?: { readonly outer?: Outer; readonly position?: Position },
  ): DataFrame<T.With<S, T.Exploded<S[N], As, Position, Outer>>>;

  /**
   * Turns columns into rows: one for each, with its name and its value. The other columns stay.
   *
   * @example
   * sales.unpivot(['q1', 'q2'], 'quarter', 'revenue');
   */
  unpivot<N extends T.Name<S>, Label extends string, Value extends string>(
    columns: readonly N[],
    name: Label,
    value: Value,
  ): DataFrame<T.With<T.Without<S, N>, T.Unpivoted<S[N], Label, Value>>>;

  /** A frame that computes these rows once, when first needed, and keeps them until the session closes. */
  cache(): DataFrame<S>;

  /**
   * Spreads the rows over a number of partitions, by columns, or both. It does nothing on the embedded engine.
   *
   * @example
   * events.repartition(200, 'user_id');
   */
  repartition(countOrKey: number | T.Name<S>, ...keys: T.Name<S>[]): DataFrame<S>;

  /** Merges partitions without a shuffle. It does nothing on the embedded engine. */
  coalesce(count: number): DataFrame<S>;

  /**
   * Applies a reusable step, so that a chain reads from top to bottom.
   *
   * @example
   * people.transform(withFullName).transform(olderThan, 18);
   */
  transform<R, A extends unknown[] = []>(step: (frame: DataFrame<S>, ...args: A) => R, ...args: A): R;
}

/** A frame's rows in groups, whose keys have the shape `K`. */
export interface GroupedData<S extends Shape, K extends Shape> {
  /** A row for each group: its keys, then these aggregates. */
  agg<R extends T.Computed>(aggregates: (c: Columns<S>) => R): DataFrame<T.With<K, T.ShapeOf<R>>>;

  /** A row for each group: its keys, then the number of its rows as `count`. */
  count(): DataFrame<T.With<K, { count: SqlType<'bigint', false> }>>;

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
  agg<R extends T.Computed>(aggregates: (c: Columns<S>) => R): DataFrame<T.With<K, T.Pivoted<V, T.ShapeOf<R>>>>;

  count(): DataFrame<T.With<K, { [N in `${V}`]: SqlType<'bigint'> }>>;
}
