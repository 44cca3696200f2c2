import { unknownName } from '../../errors/suggest.ts';
import type { Columns, Condition } from '../../frame/column.ts';
import type { Shape } from '../../plan/sql_types.ts';
import type { Schema } from '../../plan/types.ts';
import type { InputValue } from '../../plan/values.ts';

type Name<S extends Shape> = keyof S & string;

/**
 * What must hold for a write's rows before they are published.
 *
 * @example
 * checks: [{ unique: 'email' }, { rowCount: { min: 1 }, severity: 'warning' }]
 */
export type Check<S extends Shape = Shape> = {
  /** Names the check in logs and in the run record. */
  readonly name?: string;
  /** An error, the default, stops the write; a warning is logged and recorded. */
  readonly severity?: 'error' | 'warning';
} & (
  | { readonly notNull: Name<S> | readonly Name<S>[] }
  | { readonly unique: Name<S> | readonly Name<S>[] }
  | { readonly column: Name<S>; readonly acceptedValues: readonly InputValue[] }
  | { readonly rowCount: { readonly min?: number; readonly max?: number } }
  | { readonly name: string; predicate(columns: Columns<S>): Condition }
);

const KINDS = ['notNull', 'unique', 'acceptedValues', 'rowCount', 'predicate'];
const OPTIONS = [...KINDS, 'column', 'name', 'severity'];

/** The columns that a check names. */
export function checkedColumns(check: Check): readonly string[] {
  if ('notNull' in check) return [check.notNull].flat();
  if ('unique' in check) return [check.unique].flat();
  return 'column' in check ? [check.column] : [];
}

function boundsProblem(bounds: { readonly min?: number; readonly max?: number }): string | undefined {
  const entries = Object.entries(bounds ?? {});
  const isBound = ([key, value]: [string, number]): boolean => /^(min|max)$/.test(key) && value >= 0;
  if (entries.length === 0 || !entries.every(isBound)) return 'rowCount takes min, max or both, such as { min: 1 }.';
  return (bounds.min ?? 0) > (bounds.max ?? Infinity) ? "rowCount's min is above its max." : undefined;
}

function problemOf(check: Check, names: readonly string[]): string | undefined {
  const given = Object.keys(check ?? {});
  const stray = given.find((key) => !OPTIONS.includes(key));
  if (stray !== undefined) return unknownName('option', stray, OPTIONS);
  if (given.filter((key) => KINDS.includes(key)).length !== 1) return `give exactly one of ${KINDS.join(', ')}.`;
  if (!['error', 'warning', undefined].includes(check.severity)) return "severity is 'error' or 'warning'.";
  if (given.includes('column') !== given.includes('acceptedValues')) return 'column and acceptedValues go together.';
  if ('rowCount' in check) return boundsProblem(check.rowCount);
  if ('predicate' in check) {
    return typeof check.predicate === 'function' && check.name ? undefined : 'give a name and a function.';
  }
  if ('acceptedValues' in check && !(Array.isArray(check.acceptedValues) && check.acceptedValues.length > 0)) {
    return 'acceptedValues needs a list of at least one value.';
  }
  const columns = checkedColumns(check);
  if (columns.length === 0) return 'name at least one column.';
  const unknown = columns.findIndex((name) => !names.includes(name));
  return unknown < 0 ? undefined : unknownName('column', String(columns[unknown]), names);
}

/** What is wrong with a declaration's `checks`, if anything. */
export function checksProblem(checks: readonly Check[] | undefined, schema: Schema): string | undefined {
  if (checks === undefined) return undefined;
  if (!Array.isArray(checks)) return "checks must be a list, such as [{ unique: 'id' }].";
  const names = schema.map((field) => field.name);
  for (const [index, check] of checks.entries()) {
    const problem = problemOf(check, names);
    if (problem) return `checks[${index}]: ${problem}`;
  }
  return undefined;
}
