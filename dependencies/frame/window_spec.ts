import { QueryError } from '../errors/errors.ts';
import type { WindowDefinition, WindowFrame } from '../plan/expressions.ts';
import { isColumn, type SortOrder, toSortKey } from './column.ts';
import type { Typed } from './operand_types.ts';

/** The rows that a window function sees. Start one with `Window`. */
export class WindowSpec {
  readonly unboundedPreceding: number = -Infinity;
  readonly currentRow: number = 0;
  readonly unboundedFollowing: number = Infinity;
  readonly definition: WindowDefinition;

  constructor(definition: WindowDefinition) {
    this.definition = Object.freeze(definition);
  }

  /** Each row sees only those with the same values here: `Window.partitionBy(c.email)`. */
  partitionBy(...columns: Typed[]): WindowSpec {
    const partitionBy = columns.map((column) => {
      if (isColumn(column)) return column.expression;
      throw new QueryError(undefined, 'Window.partitionBy takes columns, such as c.email, not their names.');
    });
    return new WindowSpec({ ...this.definition, partitionBy });
  }

  /** Without a frame, each row then sees those up to it and its ties: `Window.orderBy(c.ts.desc())`. */
  orderBy(...keys: (Typed | SortOrder)[]): WindowSpec {
    return new WindowSpec({ ...this.definition, orderBy: keys.map(toSortKey) });
  }

  /** A frame counted in rows from the current one, both ends included: `.rowsBetween(-6, 0)`. */
  rowsBetween(start: number, end: number): WindowSpec {
    return this.#between('rows', start, end);
  }

  /** A frame measured on the sort key, in days for a date: `.rangeBetween(-6, 0)`. */
  rangeBetween(start: number, end: number): WindowSpec {
    return this.#between('range', start, end);
  }

  #between(unit: WindowFrame['unit'], start: number, end: number): WindowSpec {
    const fits = (bound: number): boolean => (unit === 'rows' ? (bound | 0) === bound : Number.isSafeInteger(bound));
    if (!((start === -Infinity || fits(start)) && (end === Infinity || fits(end)) && start <= end)) {
      const valid = 'whole numbers with the lesser first, or Window.unboundedPreceding and Window.unboundedFollowing';
      throw new QueryError('INVALID_WINDOW_SPEC', `${unit}Between(${start}, ${end}) is no frame. Give ${valid}.`);
    }
    const frame = { unit, start: start === -Infinity ? null : start, end: end === Infinity ? null : end };
    return new WindowSpec({ ...this.definition, frame });
  }
}

/**
 * The window of all rows, from which narrower ones are made.
 *
 * @example
 * views.withColumn('nth', (c) => row_number().over(Window.partitionBy(c.email).orderBy(c.ts)));
 */
export const Window: WindowSpec = new WindowSpec({ partitionBy: [], orderBy: [] });
