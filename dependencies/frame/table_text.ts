// The table that `show()` prints. It reads back as the same schema and rows.
import stringWidth from 'string-width';
import { BadDataError } from '../errors/errors.ts';
import { parseType, typeToDdl } from '../plan/ddl.ts';
import { toValue } from '../plan/to_value.ts';
import { checkFieldNames, type Field, type Schema } from '../plan/types.ts';
import type { Tuple } from '../plan/values.ts';
import { bareOrQuoted, ELLIPSIS, formatCell, parseCell, QUOTED, quote, unquote } from './cell_text.ts';

export interface TableOptions {
  /** Cuts longer cells to this many characters. Such a table does not read back. */
  readonly truncate?: number | undefined;
  /** Adds a line which says that there are more rows. */
  readonly more?: boolean;
}

const HEADER = new RegExp(`^(${QUOTED.source}|[^\\s"]+)\\s+(.+?)(\\s+NOT\\s+NULL)?$`, 'i');

/** For example `first_name STRING`. */
export function formatHeader({ name, type }: Field): string {
  const upper = typeToDdl(type).replace(/(?:`[^`]*`)+:|\w+:?/g, (word) =>
    word.endsWith(':') ? word : word.toUpperCase(),
  );
  return `${/\s|"/.test(name) ? quote(name) : bareOrQuoted(name)} ${bareOrQuoted(upper)}`;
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

/** The trimmed cells of each row of a table, the header first, with the numbers of their lines. */
export function parseGrid(text: string): { readonly line: number; readonly cells: readonly string[] }[] {
  const rows = text.split(/\r?\n/).flatMap((raw, at) => {
    const line = raw.trim();
    if (/^(\+[-+]+\+|only showing top \d+ rows?|)$/.test(line)) return [];
    if (!/^\|.*\|$/s.test(line))
      throw new BadDataError(`In line ${at + 1} of the table: a row starts and ends with |.`);
    const cells = line.slice(1, -1).split('|');
    return [{ line: at + 1, cells: cells.map((cell) => cell.trim()) }];
  });
  const width = rows[0]?.cells.length;
  const ragged = rows.find((row) => row.cells.length !== width);
  if (!ragged) return rows;
  throw new BadDataError(
    `In line ${ragged.line} of the table: ${ragged.cells.length} cells, but the header has ${width}. ` +
      'Write a | in a value as \\u007c, inside quotes.',
  );
}

/** The reverse of `formatHeader`. It also takes `NOT NULL`. */
export function parseHeader(text: string): Field {
  const where = 'the header of the table';
  const [, name, type, notNull] = HEADER.exec(text) ?? [];
  if (name === undefined || type === undefined) {
    throw new BadDataError(`In ${where}: '${text}' needs a name and a type, such as 'age INT'.`);
  }
  const plain = (part: string): string => (part.startsWith('"') ? unquote(part, where) : part);
  return { name: plain(name), type: parseType(plain(type)), nullable: notNull === undefined };
}

/** The reverse of `formatTable`. The lines of `+` and `-` may be left out. */
export function parseTable(text: string): { schema: Schema; rows: Tuple[] } {
  const [header, ...body] = parseGrid(text);
  if (!header) throw new BadDataError('A table needs a header, such as | first_name STRING | age INT |.');
  const schema = header.cells.map(parseHeader);
  checkFieldNames(schema.map((field) => field.name));
  const rows = body.map(({ line, cells }) =>
    schema.map((field, at) => {
      const where = `line ${line} of the table, column ${field.name}`;
      return toValue(parseCell(cells[at] ?? '', field.type, where), field, where);
    }),
  );
  return { schema, rows };
}
