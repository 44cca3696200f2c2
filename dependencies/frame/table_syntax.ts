// A table's headers, and the way from its text back to rows. Laying one out needs a library that is slow to load.
import { BadDataError } from '../errors/errors.ts';
import { parseType, typeToDdl } from '../plan/ddl.ts';
import { toValue } from '../plan/to_value.ts';
import { checkFieldNames, type Field, type Schema } from '../plan/types.ts';
import type { Tuple } from '../plan/values.ts';
import { bareOrQuoted, parseCell, QUOTED, quote, unquote } from './cell_text.ts';

const HEADER = new RegExp(`^(${QUOTED.source}|[^\\s"]+)\\s+(.+?)(\\s+NOT\\s+NULL)?$`, 'i');

/** For example `first_name STRING`. */
export function formatHeader({ name, type }: Field): string {
  const upper = typeToDdl(type).replace(/(?:`[^`]*`)+:|\w+:?/g, (word) =>
    word.endsWith(':') ? word : word.toUpperCase(),
  );
  return `${/\s|"/.test(name) ? quote(name) : bareOrQuoted(name)} ${bareOrQuoted(upper)}`;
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
