import { formatCell } from '../../frame/cell_text.ts';
import { formatHeader } from '../../frame/table_syntax.ts';
import { formatGrid } from '../../frame/table_text.ts';
import type { Schema } from '../../plan/types.ts';
import type { Tuple } from '../../plan/values.ts';
import type { Closeness } from './options.ts';
import type { RowDifference } from './rows.ts';
import { flatten, matches } from './values.ts';

const MOST_SHOWN = 20;

/** A row that only one side has, or the two that have the same key. */
interface Line {
  readonly expected?: Tuple | undefined;
  readonly actual?: Tuple | undefined;
}

function linesOf(schema: Schema, { missing, unexpected }: RowDifference, key: readonly string[]): Line[] {
  const keyOf = (row: Tuple): string =>
    JSON.stringify(schema.map(({ name, type }, at) => key.includes(name) && formatCell(row[at] ?? null, type)));
  const waiting = new Map<string, number[]>();
  for (const [at, row] of key.length > 0 ? unexpected.rows.entries() : []) {
    const places = waiting.get(keyOf(row)) ?? [];
    places.push(at);
    waiting.set(keyOf(row), places);
  }
  const partners = missing.rows.map((row) => waiting.get(keyOf(row))?.shift());
  const taken = new Set(partners);
  return [
    ...missing.rows.map((expected, at) => ({ expected, actual: unexpected.rows[partners[at] ?? -1] })),
    ...unexpected.rows.filter((_, at) => !taken.has(at)).map((actual) => ({ actual })),
  ];
}

function cellsOf(schema: Schema, { expected, actual }: Line, closeness: Closeness): string[] {
  return schema.map(({ type }, at) => {
    const [found, wanted] = [(actual ?? expected)?.[at] ?? null, expected?.[at] ?? null];
    const isSame =
      !actual ||
      !expected ||
      matches(flatten([found], [type], closeness), flatten([wanted], [type], closeness), closeness);
    return isSame ? formatCell(found, type) : `* ${formatCell(found, type)}, expected ${formatCell(wanted, type)}`;
  });
}

const kindOf = ({ expected, actual }: Line): string => (expected ? (actual ? 'changed' : 'missing') : 'unexpected');

/** The rows that differ as a table, under a line that counts them. */
export function describeRows(
  schema: Schema,
  found: RowDifference,
  key: readonly string[],
  closeness: Closeness,
): string {
  const lines = linesOf(schema, found, key);
  const isWhole = [found.missing, found.unexpected].every(({ count, rows }) => rows.length === count);
  const kinds = ['changed', 'missing', 'unexpected'].map((kind) => {
    const own = lines.filter((line) => kindOf(line) === kind);
    const all = kind === 'missing' ? found.missing.count : kind === 'unexpected' ? found.unexpected.count : 0;
    return { kind, count: isWhole ? own.length : all, shown: own.slice(0, MOST_SHOWN) };
  });
  const counts = kinds.filter(({ count }) => count > 0).map(({ kind, count }) => `${count} ${kind}`);
  const grid = formatGrid([
    ['', ...schema.map(formatHeader)],
    ...kinds.flatMap(({ kind, shown }) => shown.map((line) => [kind, ...cellsOf(schema, line, closeness)])),
  ]);
  const more = kinds.some(({ count }) => count > MOST_SHOWN) ? `\nAt most ${MOST_SHOWN} of each kind are shown.` : '';
  return `Rows: ${counts.join(', ')}\n${grid}${more}`;
}

/** The first places that hold the wrong row. Each row's last value is its number. */
export function describeOrder(schema: Schema, found: RowDifference, closeness: Closeness): string {
  const numberOf = ({ actual, expected }: Line): number => Number((actual ?? expected)?.at(-1));
  const lines = linesOf(schema, found, [schema.at(-1)?.name ?? '']).sort((a, b) => numberOf(a) - numberOf(b));
  const own = schema.slice(0, -1);
  const grid = formatGrid([
    ['row', ...own.map(formatHeader)],
    ...lines.slice(0, MOST_SHOWN).map((line) => [String(numberOf(line)), ...cellsOf(own, line, closeness)]),
  ]);
  return `Rows: the same, but ${found.missing.count} are in another place\n${grid}`;
}
