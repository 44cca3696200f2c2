// `In` is always S. As a method's own parameter it is left out when two frames are compared, so that a frame fits
// wherever one with fewer columns, or with more nulls, is expected.
import type { Shape, UnknownShape } from '../plan/sql_types.ts';
import type { Schema } from '../plan/types.ts';
import type { Actions } from './actions.ts';
import type { Compare, CrossJoin, Fill, Join, Rename, Union } from './checked_methods.ts';
import type { Condition, NamedColumn, Operand, TypeOf } from './column.ts';
import type { GroupedData } from './grouped_data.ts';
import type * as T from './shapes.ts';
import type { Columns } from './shapes.ts';

/**
 * A lazy, immutable table. Each method gives a new frame, and nothing runs until an action or a write.
 *
 * @example
 * const adults = people.filter((c) => c.age.gte(18)).select('first_name', 'age');
 */
export interface DataFrame<S extends Shape = Shape> extends Actions<S>, T.Shaped<S> {
  readonly schema: Schema;
  readonly columns: readonly string[];

  /** The column of this name, outside a callback or for a name that is held in a variable. */
  col<N extends T.Name<S>, In extends Shape = S>(name: N): NamedColumn<N, In[N]>;

  /**
   * Keeps the named columns and computes others, in the order given.
   *
   * @example
   * orders.select('id', (c) => ({ gross: c.net.times(1.2) }));
   */
  select<const A extends readonly T.Selection<S>[], In extends Shape = S>(...columns: A): DataFrame<T.Selected<In, A>>;

  /**
   * Adds a column, or replaces the one of that name.
   *
   * @example
   * people.withColumn('name', (c) => concat(c.first_name, ' ', c.last_name));
   */
  withColumn<N extends string, V extends Operand, In extends Shape = S>(
    name: N,
    value: (c: Columns<S>) => V,
  ): DataFrame<T.With<In, Record<N, TypeOf<V>>>>;

  /**
   * Adds or replaces several columns. Each is computed from the columns as they were before.
   *
   * @example
   * orders.withColumns((c) => ({ day: to_date(c.placed_at), large: c.total.gt(100) }));
   */
  withColumns<R extends T.Computed, In extends Shape = S>(
    columns: (c: Columns<S>) => R,
  ): DataFrame<T.With<In, T.ShapeOf<R>>>;

  withColumnRenamed<Old extends T.Name<S>, New extends string, In extends Shape = S>(
    existing: Old,
    name: New,
  ): DataFrame<T.Renamed<In, Record<Old, New>>>;

  /**
   * Renames several columns at once.
   *
   * @example
   * ads.withColumnsRenamed({ id: 'ad_id', name: 'ad_name' });
   */
  readonly withColumnsRenamed: Rename<S, S>;

  /** Leaves columns out. Unlike in PySpark, an unknown name is an error. */
  drop<N extends T.Name<S>, In extends Shape = S>(...names: N[]): DataFrame<T.Without<In, N>>;

  /**
   * Exactly these columns with these types, which also tells the compiler the shape of a frame from `session.sql`.
   *
   * @example
   * result.to({ id: t.bigint.notNull(), name: t.string });
   */
  to<O extends Shape>(shape: O): DataFrame<O>;

  /**
   * The same frame, with its names and types checked at run time only, for names that come from config or data.
   *
   * @example
   * orders.untyped().select(...config.columns);
   */
  untyped(): DataFrame<UnknownShape>;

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
  readonly fillna: Fill<S, S>;

  /**
   * Drops the rows with a null or NaN in any column of `subset`, in all of them, or in all but fewer than `thresh`.
   *
   * @example
   * views.dropna({ subset: ['email'] });
   */
  dropna<
    N extends T.Name<S> = T.Name<S>,
    How extends 'any' | 'all' = 'any',
    Least extends number = never,
    In extends Shape = S,
  >(options?: {
    readonly subset?: readonly N[];
    readonly how?: How;
    readonly thresh?: Least;
  }): DataFrame<T.NotNull<In, [How, Least] extends ['any', never] ? N : never>>;

  /**
   * Joins by the names of columns that both sides have, or by a condition. No other name may be on both sides.
   *
   * @example
   * orders.join(customers, 'customer_id', 'left');
   * events.join(ads, (event, ad) => event.ad_id.eq(ad.id), 'anti');
   */
  readonly join: Join<S, S>;

  /** Every pair of rows. */
  readonly crossJoin: CrossJoin<S, S>;

  /**
   * Groups by columns, named or computed as in `select`.
   *
   * @example
   * orders.groupBy('country').agg((c) => ({ orders: count(), revenue: sum(c.total) }));
   */
  groupBy<const A extends readonly T.Selection<S>[], In extends Shape = S>(
    ...keys: A
  ): GroupedData<S, T.Selected<In, A>>;

  /** Aggregates all rows into one. */
  agg<R extends T.Computed>(aggregates: (c: Columns<S>) => R): DataFrame<T.With<unknown, T.ShapeOf<R>>>;

  /**
   * Sorts. Nulls come first when ascending, and last when descending.
   *
   * @example
   * orders.orderBy('country', (c) => c.total.desc());
   */
  orderBy<A extends readonly T.Ordering<S>[]>(...keys: A): DataFrame<S>;

  /** Another name for `orderBy`. */
  sort<A extends readonly T.Ordering<S>[]>(...keys: A): DataFrame<S>;

  /** The first `count` rows. Without `orderBy`, they are any rows. */
  limit(count: number): DataFrame<S>;

  /**
   * The rows of both frames, duplicates too. Columns are matched by name.
   *
   * @example
   * online.unionByName(inStore, { allowMissingColumns: true });
   */
  readonly unionByName: Union<S, S>;

  /** The distinct rows that the other frame lacks. Columns are matched by name, and null equals null. */
  readonly except: Compare<S, S>;

  /** As `except`, but each row of the other frame removes only one copy. */
  readonly exceptAll: Compare<S, S>;

  /** The distinct rows that both frames have. Columns are matched by name, and null equals null. */
  readonly intersect: Compare<S, S>;

  /** As `intersect`, with as many copies of a row as both frames have. */
  readonly intersectAll: Compare<S, S>;

  /**
   * A row for each element of an array, or each `{ key, value }` of a map, in the column `as` or in its place.
   * `outer` keeps a row, with null, for an empty or null one. `position` names a column for the index, from 0.
   *
   * @example
   * posts.explode('tags', 'tag', { position: 'rank' });
   */
  explode<
    N extends T.Name<S>,
    As extends string = N,
    Position extends string = never,
    Outer extends boolean = false,
    In extends Shape = S,
  >(
    column: N,
    as?: As,
    options?: { readonly outer?: Outer; readonly position?: Position },
  ): DataFrame<T.Exploded<In, N, As, Position, Outer>>;

  /**
   * Turns columns into rows: one for each, with its name and its value. The other columns stay.
   *
   * @example
   * sales.unpivot(['q1', 'q2'], 'quarter', 'revenue');
   */
  unpivot<N extends T.Name<S>, Label extends string, Value extends string, In extends Shape = S>(
    columns: readonly N[],
    name: Label,
    value: Value,
  ): DataFrame<T.Unpivoted<In, N, Label, Value>>;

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
