import type { Difference, Explanation, Setting } from '../config/explain.ts';
import type { KeyDescription } from '../config/schema/describe.ts';

/** JSON, in which a number that it lacks is a text, not `null`. */
export const toJson = (value: unknown, indent?: number): string =>
  JSON.stringify(
    value,
    (_, inner) => (typeof inner === 'number' && !Number.isFinite(inner) ? `${inner}` : inner),
    indent,
  );

/** Rows of cells, in columns. One long cell does not widen its column. */
function columns(rows: readonly (readonly string[])[], indent: string): string[] {
  const width = (at: number): number => rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0);
  const widths = (rows[0] ?? []).map((_, at) => Math.min(width(at), 50));
  return rows.map(
    (row) =>
      indent +
      row
        .map((cell, at) => cell.padEnd(widths[at] ?? 0))
        .join('  ')
        .trimEnd(),
  );
}

function settingRow({ place, action, value }: Setting, later: Setting | undefined): string[] {
  const verb = later === undefined ? 'from' : later.action === 'append' ? 'after' : 'beats';
  return [verb, place, action === 'delete' ? '(deleted)' : toJson(value)];
}

export function explanationText({ key, value, settings }: Explanation): string {
  const rows = settings.map((setting, at) => settingRow(setting, settings[at - 1]));
  const title = value === undefined ? `${key} is not in the finished config` : `${key} = ${toJson(value)}`;
  return [title, ...columns(rows, '  ')].join('\n');
}

export function differenceText({ key, sides }: Difference, environments: readonly string[]): string {
  const rows = sides.map((side, at) => [
    String(environments[at]),
    side ? toJson(side.value) : '(absent)',
    side?.place ?? '',
  ]);
  return [key, ...columns(rows, '  ')].join('\n');
}

export const keysText = (keys: readonly KeyDescription[]): string[] =>
  columns(
    keys.map(({ key, type, fallback, doc }) => [key, type, fallback, doc]),
    '  ',
  );
