import { UsageError } from '../../errors/errors.ts';
import { unknownName } from '../../errors/suggest.ts';
import type { Column, Operand } from '../../frame/column.ts';
import type { Shape, SqlType } from '../../plan/sql_types.ts';
import type { WindowChoice } from '../window_partitions.ts';

const MODES = ['overwrite_window', 'overwrite', 'append', 'merge', 'fail_if_present'] as const;

export type WriteMode = (typeof MODES)[number];

export const RULES = ['replace', 'keep', 'coalesce', 'sum', 'min', 'max'] as const;

/** What a column becomes when a merge finds its row's key in the dataset. */
export type MergeRule<T extends SqlType = SqlType> =
  (typeof RULES)[number] | ((existing: Column<T>, incoming: Column<T>) => Operand);

interface Destination {
  /** The window whose partitions are written: the run's own unless given. */
  readonly window?: WindowChoice;
  /** Confines the write to one value of partition keys that are no time keys, such as `{ country: 'NO' }`. */
  readonly partition?: Readonly<Record<string, string | number | bigint | boolean | null>>;
  /** Tells an append or a merge from others of the same job and window. By default their order does. */
  readonly id?: string;
}

export interface MergeOptions<S extends Shape = Shape, Flag extends string = string> extends Destination {
  readonly mode: 'merge';
  /** The columns that identify a row. */
  readonly keys: readonly (keyof S & string)[];
  /** Rules for the columns of a row that exists, which are otherwise replaced. With `false` it stays as it is. */
  readonly update?: boolean | { readonly [Name in keyof S]?: MergeRule<S[Name]> };
  /** With `false`, rows with new keys are left out. */
  readonly insert?: boolean;
  /** A boolean column of the frame, which need not be in the dataset. Where it is true, that key's row is deleted. */
  readonly deleteIf?: Flag;
}

/** How to write. Without a mode, a write replaces the window's partitions. */
export type WriteOptions<S extends Shape = Shape, Flag extends string = string> =
  (Destination & { readonly mode?: Exclude<WriteMode, 'merge'> }) | MergeOptions<S, Flag>;

const COMMON = ['mode', 'window', 'partition', 'id'];
const FOR_MERGE = ['keys', 'update', 'insert', 'deleteIf'];

export function wrongWrite(dataset: { readonly name: string }, problem: string): UsageError {
  return new UsageError(`Cannot write dataset '${dataset.name}': ${problem}`);
}

function isWindow(window: WindowChoice): boolean {
  if (window === 'current' || window === 'previous') return true;
  return window?.start instanceof Date && window.end instanceof Date && window.start < window.end;
}

/** What is wrong with options that no compiler has seen, if anything. */
export function optionsProblem(options: WriteOptions): string | undefined {
  if (typeof options !== 'object' || options === null) return "the options are an object, such as { mode: 'append' }.";
  const { mode = 'overwrite_window', window = 'current' } = options;
  if (!MODES.includes(mode)) return unknownName('mode', String(mode), MODES);
  const known = mode === 'merge' ? [...COMMON, ...FOR_MERGE] : COMMON;
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray !== undefined) {
    return FOR_MERGE.includes(stray) ? `${stray} needs mode: 'merge'.` : unknownName('option', stray, known);
  }
  return isWindow(window) ? undefined : "window is 'current', 'previous' or { start, end } with two dates in order.";
}
