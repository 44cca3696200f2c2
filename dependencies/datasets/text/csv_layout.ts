import { BadDataError, UsageError } from '../../errors/errors.ts';
import { looseName, matchNames } from '../../plan/name_matching.ts';
import { isNested, STRING } from '../../plan/types.ts';
import { type CsvDialect, type CsvRow, CsvSplitter } from './csv_rows.ts';
import type { Expected, Layout, RecordReader, Sample, TextRecord } from './records.ts';

const DELIMITERS = [',', ';', '\t', '|'];
/** How many rows may stand above the header. */
const MOST_TITLE_ROWS = 40;
const SAMPLED_ROWS = 200;

/** What Spark, Hive and we call the files of a dataset. Each of their rows is data, however it looks. */
const MACHINE_WRITTEN = /\/part-[^/]*$/;

/** No spreadsheet has saved a file of this size, where looking for blank rows would mean reading every column. */
const LARGEST_SPREADSHEET = 128 * 2 ** 20;

export const isBlank = ({ cells, problem }: CsvRow): boolean => !problem && cells.every((cell) => !cell?.trim());

/** What Spark calls a column that has no name. */
export const unnamed = (at: number): string => `_c${at}`;

const namesIn = (row: CsvRow): string[] => row.cells.map((cell, at) => (cell?.trim() ? cell : unnamed(at)));

/** The dialects that the settings leave open, the likeliest first. */
export function dialectsOf({ settings, option }: Pick<Expected, 'settings' | 'option'>, text: string): CsvDialect[] {
  const { quote = '"', escape: escaper = quote } = settings;
  const delimiter = settings.delimiter?.replace(/^(\\t|tab)$/, '\t') ?? /^"?sep=(.)"?\r?\n/.exec(text)?.[1];
  if (quote.length > 1 || escaper.length > 1) {
    throw new UsageError(`${option(quote.length > 1 ? 'quote' : 'escape')} must be one character.`);
  }
  if (delimiter === '' || delimiter === quote || /[\r\n]/.test(delimiter ?? '')) {
    throw new UsageError(`${option('delimiter')} must be a character such as ; or \\t, other than the quote.`);
  }
  // Spark, by default, puts a backslash before a quote.
  const escapes = settings.escape === undefined && quote && text.includes(`\\${quote}`) ? [quote, '\\'] : [escaper];
  return escapes.flatMap((mark) =>
    (delimiter ? [delimiter] : DELIMITERS).map((each) => ({ delimiter: each, quote, escape: mark })),
  );
}

/** The sample's first rows, below those that `skip_rows` and Excel's `sep=` line take. */
export function topRows(dialect: CsvDialect, sample: Sample, skip = 0, most = MOST_TITLE_ROWS): CsvRow[] {
  const rows = new CsvSplitter(dialect).push(sample.text, sample.isWhole, skip + most);
  return rows.filter(({ line, text }) => line > skip && !(line === 1 && /^"?sep=."?$/.test(text)));
}

interface Header {
  readonly dialect: CsvDialect;
  /** None if the columns go by position. */
  readonly row: CsvRow | undefined;
  /** The last line that holds no data. */
  readonly lastLine: number;
}

/** The row, and the delimiter, that give the most of the expected names. */
function findHeader(sample: Sample, expected: Expected): Header {
  const { fields, settings, location, option } = expected;
  const wanted = fields.map((field) => field.name);
  const dialects = dialectsOf(expected, sample.text);
  const rowsIn = (dialect: CsvDialect): CsvRow[] => topRows(dialect, sample, settings.skip_rows);
  if (settings.header === false) {
    const fits = (dialect: CsvDialect): boolean =>
      (rowsIn(dialect).find((row) => !isBlank(row))?.cells.length ?? 0) >= Math.max(2, wanted.length);
    return {
      dialect: dialects.find(fits) ?? (dialects[0] as CsvDialect),
      row: undefined,
      lastLine: settings.skip_rows ?? 0,
    };
  }
  let [best, most]: [Header | undefined, number] = [undefined, 0];
  for (const dialect of dialects) {
    for (const row of rowsIn(dialect)) {
      const found = matchNames(wanted, namesIn(row)).filter((places) => places.length > 0).length;
      if (found > most) [best, most] = [{ dialect, row, lastLine: row.line }, found];
      if (best && most === wanted.length) return best;
    }
  }
  if (best) return best;
  const first = sample.text.trimStart().split(/[\r\n]/, 1)[0] ?? '';
  throw new BadDataError(
    `${location} has no header with any of the columns ${wanted.join(', ')}` +
      `${expected.personal.length > 0 ? '' : `; it starts with '${first.slice(0, 100)}'`}. ` +
      `If it has no header, set ${option('header')}=false. If its fields are not parted by a comma, semicolon, tab ` +
      `or |, set ${option('delimiter')}.`,
  );
}

interface Rules extends Header {
  readonly width: number;
  readonly places: readonly number[];
  readonly nullValues: readonly string[];
  readonly keepsEmptyRows: boolean;
  readonly mayRepeatHeader: boolean;
  /** The fields are padded with spaces, as the header shows. */
  readonly trims: boolean;
}

function readerOf(rules: Rules, option: Expected['option']): RecordReader {
  const { width, places, nullValues, keepsEmptyRows, trims, lastLine } = rules;
  const splitter = new CsvSplitter(rules.dialect);
  const header = rules.row?.cells.map((cell) => looseName(cell?.trim() ?? '')) ?? [];
  const least = header.findLastIndex((name) => name !== '') + 1 || width;
  const lastName = rules.row?.cells[least - 1];
  const isHeader = ({ cells }: CsvRow): boolean =>
    rules.mayRepeatHeader &&
    cells[least - 1] === lastName &&
    header.every((name, at) => looseName(cells[at] ?? '') === name);
  const cellValue = (cell: string | null | undefined): string | null => {
    const text = trims ? cell?.trim() || null : (cell ?? null);
    return text !== null && nullValues.includes(text) ? null : text;
  };
  const problemOf = ({ cells, problem }: CsvRow): string | undefined => {
    if (problem) return `${problem}. Inside quotes a quote is doubled, unless ${option('escape')} says otherwise`;
    if (cells.length >= least && cells.slice(width).every((cell) => !cell?.trim())) return undefined;
    const hint = cells.length > width ? `. A value that holds '${rules.dialect.delimiter}' must be in quotes` : '';
    return `the row has ${cells.length} field${cells.length === 1 ? '' : 's'}, but the ${rules.row ? 'header' : 'first row'} has ${least}${hint}`;
  };
  const reader = {
    sawUntidy: false,
    push(part: string, isLast: boolean): TextRecord[] {
      const records: TextRecord[] = [];
      for (const row of splitter.push(part, isLast)) {
        if (row.line <= lastLine || (row.text === '' && !(keepsEmptyRows && width === 1))) continue;
        const isEmpty = keepsEmptyRows ? row.cells.length !== width && isBlank(row) : isBlank(row);
        // A single column has no commas to pad with, so `""` there is a value.
        const isValue = width === 1 && row.quoted === 1 && !nullValues.includes('');
        if ((isEmpty && !isValue) || isHeader(row)) {
          reader.sawUntidy ||= row.cells.length !== width || row.cells.some((cell) => cell !== null);
          continue;
        }
        const problem = problemOf(row);
        reader.sawUntidy ||= !problem && (row.cells.length !== width || row.isPadded === true);
        records.push({ line: row.line, text: row.text, problem, values: places.map((at) => cellValue(row.cells[at])) });
      }
      return records;
    },
  };
  return reader;
}

function layoutOf(header: Header, sample: Sample, expected: Expected): Layout {
  const { fields, settings, location, option } = expected;
  const { dialect, row } = header;
  const rows = topRows(dialect, sample, header.lastLine, SAMPLED_ROWS).filter(({ text }) => text !== '');
  const names = row ? namesIn(row) : fields.map((field) => field.name);
  const matches = matchNames(
    fields.map((field) => field.name),
    names,
  );
  const twice = fields.find((_, at) => (matches[at]?.length ?? 0) > 1);
  if (twice) throw new BadDataError(`${location}, line ${row?.line}: the header has the column '${twice.name}' twice.`);
  const places = matches.map(([place = -1]) => place);
  // A program that quotes every field has no other way to write null.
  const quotesAll = rows.length > 0 && [row ?? [], rows].flat().every(({ cells, quoted }) => quoted === cells.length);
  const isMachineWritten = MACHINE_WRITTEN.test(location);
  const isBulk = sample.size > LARGEST_SPREADSHEET && names.length > 1 && !rows.some(isBlank);
  const rules: Rules = {
    ...header,
    places,
    width: row ? names.length : Math.max(names.length, rows[0]?.cells.length ?? 0),
    nullValues: settings.null_values ?? (quotesAll && !isMachineWritten ? [''] : []),
    mayRepeatHeader: row !== undefined && row.cells.filter(Boolean).length > 1 && !isMachineWritten,
    keepsEmptyRows: settings.keep_empty_rows ?? (isMachineWritten || isBulk),
    trims:
      settings.trim ??
      (row !== undefined && names.length > 1 && names.slice(1).every((name) => /^\s/.test(name)) && row.quoted === 0),
  };
  const stored = Array.from({ length: rules.width }, (_, at) => ({ name: `c${at}`, type: STRING, nullable: true }));
  const isDirect =
    header.lastLine === (row ? 1 : 0) &&
    !rules.trims &&
    !fields.some(({ type }) => isNested(type)) &&
    !/[\r\n]/.test(row?.text ?? '') &&
    /^[\t -~]$/.test(dialect.delimiter);
  const format = {
    kind: 'csv',
    ...dialect,
    header: row && names,
    nullValues: rules.nullValues,
    keepsEmptyRows: rules.keepsEmptyRows,
    mayRepeatHeader: rules.mayRepeatHeader,
    multiline: settings.multiline ?? true,
    gzip: sample.gzip,
  } as const;
  return {
    names,
    missing: fields.filter((_, at) => places[at] === -1),
    mayUseDecimalComma: dialect.delimiter === ';',
    direct: isDirect ? { format, stored, sources: places.map((place) => stored[place]) } : undefined,
    reader: () => readerOf(rules, option),
    instead: ({ text }) =>
      settings.escape === undefined && dialect.escape !== '\\' && text.includes(`\\${dialect.quote}`)
        ? layoutOf({ ...header, dialect: { ...dialect, escape: '\\' } }, sample, expected)
        : undefined,
  };
}

export function csvLayout(sample: Sample, expected: Expected): Layout {
  return layoutOf(findHeader(sample, expected), sample, expected);
}
