import type { Schema } from '../../plan/types.ts';
import type { Tuple } from '../../plan/values.ts';
import type { Closeness } from './options.ts';
import { type Flattened, flatten, matches } from './values.ts';

/** The rows without a partner: how many, and all or the first of them. */
export interface Unmatched {
  readonly count: number;
  readonly rows: readonly Tuple[];
}

export interface RowDifference {
  readonly missing: Unmatched;
  readonly unexpected: Unmatched;
}

interface Entry extends Flattened {
  readonly row: Tuple;
  partner?: Entry;
}

function byNumbers(a: Entry, b: Entry): number {
  const at = a.numbers.findIndex((number, index) => number !== b.numbers[index]);
  return (a.numbers[at] ?? 0) - (b.numbers[at] ?? 0);
}

function pair(a: Entry, b: Entry): void {
  a.partner = b;
  b.partner = a;
}

/** Pairs as many rows as can be. A row may be close to several, so an earlier pair may have to give way. */
function pairUp(actual: Entry[], expected: Entry[], closeness: Closeness): void {
  actual.sort(byNumbers);
  expected.sort(byNumbers);
  for (let [a, e] = [0, 0]; ; ) {
    const [found, wanted] = [actual[a], expected[e]];
    if (!found || !wanted) break;
    const isMatch = matches(found, wanted, closeness);
    if (isMatch) pair(found, wanted);
    if (isMatch || byNumbers(found, wanted) <= 0) a += 1;
    if (isMatch || byNumbers(found, wanted) >= 0) e += 1;
  }
  // On one line, pairing in order is already the best that can be done.
  if ((actual[0]?.numbers.length ?? 0) < 2) return;
  const place = (found: Entry, tried: Set<Entry>): boolean =>
    expected.some((wanted) => {
      if (tried.has(wanted) || !matches(found, wanted, closeness)) return false;
      tried.add(wanted);
      if (wanted.partner && !place(wanted.partner, tried)) return false;
      pair(found, wanted);
      return true;
    });
  for (const found of actual) if (!found.partner) place(found, new Set());
}

/** Compares two lists of rows as multisets. */
export function compareRows(
  schema: Schema,
  actualRows: readonly Tuple[],
  expectedRows: readonly Tuple[],
  closeness: Closeness,
): RowDifference {
  const types = schema.map(({ type }) => type);
  const groups = new Map<string, { actual: Entry[]; expected: Entry[] }>();
  const entries = (rows: readonly Tuple[], side: 'actual' | 'expected'): Entry[] =>
    rows.map((row) => {
      const entry = { row, ...flatten(row, types, closeness) };
      const group = groups.get(entry.text) ?? { actual: [], expected: [] };
      group[side].push(entry);
      groups.set(entry.text, group);
      return entry;
    });
  const [actual, expected] = [entries(actualRows, 'actual'), entries(expectedRows, 'expected')];
  for (const group of groups.values()) pairUp(group.actual, group.expected, closeness);
  const unmatched = (all: readonly Entry[]): Unmatched => {
    const rows = all.filter(({ partner }) => !partner).map(({ row }) => row);
    return { count: rows.length, rows };
  };
  return { missing: unmatched(expected), unexpected: unmatched(actual) };
}
