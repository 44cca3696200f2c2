// The table that `show()` prints. It reads back as the same schema and rows.
import stringWidth from 'string-width';
import type { Schema } from '../plan/types.ts';
import type { Tuple } from '../plan/values.ts';
import { ELLIPSIS, formatCell } from './cell_text.ts';
import { formatHeader } from './table_syntax.ts';

export interface TableOptions {
  /** Cuts longer cells to this many characters. Such a table does not read back. */
  readonly truncate?: number | undefined;
  /** Adds a line which says that there are more rows. */
  readonly more?: boolean;
}

/** Cells of text in a frame of lines. The first row is the header. */
export function formatGrid(cells: readonly (readonly string[])[]): string {
  const sizes = cells.map((row) => row.map((cell) => stringWidth(cell)));
  const widths = (sizes[0] ?? []).map((_, at) => sizes.reduce((most, row) => Math.max(most, row[at] ?? 0), 0));
  const rule = `+${widths.map((width) => '-'.repeat(width + 2)).join('+')}+`;
  const [header, ...body] = cells.map((row, line) => {
    const padded = row.map((cell, at) => cell + ' '.repeat((widths[at] ?? 0) - (sizes[line]?.[at] ?? 0)));
    return `| ${padded.join(' | ')} |`;
  });
  return [rule, header, rule, ...body, ...(body.length > 0 ? [rule] : [])].join('\n');
}

function cut(text: string, most: number | undefined): string {
  if (most === undefined || text.length <= most) return text;
  const characters = [...text];
  return characters.length <= most ? text : `${characters.slice(0, most - 1).join('')}${ELLIPSIS}`;
}

/** Rows under typed headers, with no line break at the end. */
export function formatTable(schema: Schema, rows: readonly Tuple[], options: TableOptions = {}): string {
  const body = rows.map((row) =>
    schema.map(({ type }, at) => cut(formatCell(row[at] ?? null, type), options.truncate)),
  );
  const table = formatGrid([schema.map(formatHeader), ...body]);
  return options.more ? `${table}\nonly showing top ${rows.length} ${rows.length === 1 ? 'row' : 'rows'}` : table;
}
