import { UsageError } from '../../errors/errors.ts';
import { unknownName } from '../../errors/suggest.ts';
import { checkOptions } from '../../frame/arguments.ts';

/** How to compare columns. Their names and types always count. */
export interface SchemaComparison {
  readonly checkColumnOrder?: boolean;
  /** Whether `NOT NULL` must agree, in nested types too. */
  readonly checkNullability?: boolean;
  /** Left out on both sides. */
  readonly ignoreColumns?: readonly string[];
}

/** How to compare frames. By default each row must occur equally often in both, in any order. */
export interface FrameComparison extends SchemaComparison {
  readonly checkRowOrder?: boolean;
  /** A float or decimal may be off by `absolute + relative * |expected|`. By default it must be exact. */
  readonly tolerance?: { readonly absolute?: number; readonly relative?: number };
  /** NaN equals NaN, as in Spark, and nothing else, whatever the tolerance. With `false`, any NaN is a difference. */
  readonly equalNaN?: boolean;
  /** The columns that identify a row, so that a failure can mark the cells that differ. */
  readonly key?: string | readonly string[];
}

/** When two values count as equal. */
export interface Closeness {
  readonly absolute: number;
  readonly relative: number;
  readonly equalNaN: boolean;
}

export const SCHEMA_OPTIONS = ['checkColumnOrder', 'checkNullability', 'ignoreColumns'] as const;

export const FRAME_OPTIONS = [...SCHEMA_OPTIONS, 'checkRowOrder', 'tolerance', 'equalNaN', 'key'] as const;

export function closenessOf({ tolerance = {}, equalNaN = true }: FrameComparison): Closeness {
  const advice = 'tolerance takes numbers from 0, such as { absolute: 1e-9 } or { relative: 0.01 }.';
  if (typeof tolerance !== 'object') throw new UsageError(advice);
  const { absolute = 0, relative = 0 } = checkOptions(tolerance, 'tolerance', ['absolute', 'relative']);
  if (![absolute, relative].every((bound) => Number.isFinite(bound) && bound >= 0)) throw new UsageError(advice);
  return { absolute, relative, equalNaN };
}

/** The names that an option gives. A misspelt one would otherwise do nothing. */
export function namedColumns(option: string, given: string | readonly string[] = [], known: readonly string[] = []) {
  const names = [given].flat();
  const stray = names.find((name) => !known.includes(name));
  if (stray !== undefined) throw new UsageError(`${option}: ${unknownName('column', stray, [...new Set(known)])}`);
  return names;
}
