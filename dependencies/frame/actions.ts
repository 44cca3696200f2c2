import type { Table } from 'apache-arrow';
import type { RowOf, Shape } from '../plan/sql_types.ts';

export interface ShowOptions {
  /** The most characters in a cell, 20 unless given. `false` cuts nothing. */
  readonly truncate?: number | boolean;
}

/** The methods of a frame that run its plan, or describe it. */
export interface Actions<S extends Shape> {
  /**
   * The number of rows.
   *
   * @example
   * logger.info(`${await orders.count()} orders`);
   */
  count(): Promise<number>;

  /** Whether there are no rows. It stops at the first. */
  isEmpty(): Promise<boolean>;

  /**
   * All rows, in memory.
   *
   * @example
   * const [{ total }] = await orders.agg((c) => ({ total: sum(c.amount) })).collect();
   */
  collect(): Promise<RowOf<S>[]>;

  /** The first `count` rows. Without `orderBy`, they are any rows. */
  take(count: number): Promise<RowOf<S>[]>;

  /** The first row, if there is one. Without `orderBy`, it is any row. */
  first(): Promise<RowOf<S> | undefined>;

  /**
   * The rows one by one, with only a batch in memory. Leaving the loop stops the query.
   *
   * @example
   * for await (const order of orders.toLocalIterator()) await send(order);
   */
  toLocalIterator(): AsyncIterableIterator<RowOf<S>>;

  /** All rows, as an Arrow table with the types that Spark uses. */
  toArrow(): Promise<Table>;

  /**
   * Prints the first rows, 20 unless given, as a table on standard output.
   *
   * @example
   * await orders.show(5, { truncate: false });
   */
  show(count?: number, options?: ShowOptions): Promise<void>;

  /** Prints the plan's SQL and the engine's own plan for it on standard output. */
  explain(): Promise<void>;

  /** Prints the columns and their types as a tree on standard output. It runs nothing. */
  printSchema(): void;
}
