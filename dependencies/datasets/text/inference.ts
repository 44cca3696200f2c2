import {
  BIGINT,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimalType,
  type Schema,
  STRING,
  TIMESTAMP,
} from '../../plan/types.ts';
import { dialectsOf, isBlank, topRows, unnamed } from './csv_layout.ts';
import type { CsvDialect, CsvRow } from './csv_rows.ts';
import { isObject, JsonNumber, jsonSplitter, objectIn } from './json_layout.ts';
import type { Expected, Sample } from './records.ts';
import { type Misfit, ValueReader } from './value_reader.ts';

type Options = Pick<Expected, 'settings' | 'option'>;

export interface CsvGuess {
  readonly dialect: CsvDialect;
  /** The lines above the header. */
  readonly skipped: number;
  readonly names: readonly string[];
}

const named = (row: CsvRow): number => row.cells.filter((cell) => cell?.trim()).length;

/** With no names to look for: the delimiter that gives the most rows of one width, and the first full row. */
export function guessCsv(sample: Sample, options: Options): CsvGuess {
  const { skip_rows, header } = options.settings;
  const guesses = dialectsOf(options, sample.text).map((dialect) => {
    const rows = topRows(dialect, sample, skip_rows, 200).filter((row) => !isBlank(row));
    const having = (width: number): CsvRow[] => rows.filter(({ cells }) => cells.length === width);
    const widths = [...new Set(rows.map(({ cells }) => cells.length))].filter((width) => width > 1);
    const alike = widths.map(having).reduce((most, each) => (each.length > most.length ? each : most), []);
    return { dialect, rows, alike: alike.length * 2 >= rows.length ? alike : [] };
  });
  const { dialect, rows, alike } = guesses.reduce((best, each) =>
    each.alike.length > best.alike.length ? each : best,
  );
  const fullest = Math.max(...alike.map(named));
  // A title has one cell, however many commas pad it.
  const row =
    (alike.length > 0 && rows.find((each) => named(each) > Math.min(1, fullest - 1) && named(each) * 2 >= fullest)) ||
    rows[0];
  const names = (row?.cells ?? []).map((cell, at) => (header !== false && cell?.trim()) || unnamed(at));
  return { dialect, skipped: skip_rows ?? (row?.line ?? 1) - 1, names };
}

/** Zeros in front, a plus sign, many digits, or groups with no decimal mark show a code, which a number would spoil. */
const CODE = /^(\+|-?0\d|-?\d{16,}$|\d+e\d+$|\d+(\.\d+){3}$|[\d()]+[ -][\d ()-]*$)/i;

type Candidate = readonly [DataType, (text: string) => boolean];

const TIMES: readonly Candidate[] = [
  [DATE, (text) => /\D/.test(text) && !text.includes(':')],
  [TIMESTAMP, (text) => /\D/.test(text)],
];

const CANDIDATES: readonly Candidate[] = [
  [BOOLEAN, (text) => /^(true|false)$/i.test(text)],
  [BIGINT, (text) => /^-?(0|[1-9]\d*)$/.test(text)],
  [DOUBLE, (text) => !CODE.test(text)],
  ...TIMES,
];

export interface Inference extends Options {
  readonly mayUseDecimalComma?: boolean;
  /** Told of a column that stays text only because its values can be read in two ways. */
  onUnclear?(column: string, misfit: Misfit): void;
}

/** The narrowest type that holds all these texts. */
export function textType(
  column: string,
  texts: readonly (string | null)[],
  how: Inference,
  candidates = CANDIDATES,
): DataType {
  const values = [...new Set(texts.map((text) => text?.trim() ?? ''))].filter((text) => text !== '');
  for (const [type, isLikely] of values.length > 0 ? candidates : []) {
    const reader = new ValueReader(how, how.mayUseDecimalComma);
    const misfitOf = (text: string) => reader.misfitOf(text, { type, nullable: true }, column);
    if (!values.every((text) => isLikely(text) && (misfitOf(text)?.isUnclear ?? true))) continue;
    // By now a later value may have made an earlier one clear.
    const unclear = reader.sawUntidy ? values.find(misfitOf) : undefined;
    if (unclear === undefined) return type;
    how.onUnclear?.(column, misfitOf(unclear) as Misfit);
    break;
  }
  return STRING;
}

/** More keys than this are taken for data, as in a map, and not for the names of fields. */
const MOST_FIELDS = 200;

function jsonType(column: string, given: readonly unknown[], how: Inference): DataType {
  const values = given.filter((value) => value !== null && value !== undefined);
  if (values.length === 0) return STRING;
  if (values.every((value) => typeof value === 'string')) return textType(column, values, how, TIMES);
  if (values.every((value) => typeof value === 'boolean')) return BOOLEAN;
  if (values.every((value) => value instanceof JsonNumber)) {
    if (!values.every(({ text }) => /^-?\d{1,38}$/.test(text))) return DOUBLE;
    return values.every(({ text }) => text.length < 19 || BigInt.asIntN(64, BigInt(text)) === BigInt(text))
      ? BIGINT
      : decimalType(38, 0);
  }
  if (values.every(Array.isArray))
    return { kind: 'array', element: { type: jsonType(column, values.flat(), how), nullable: true } };
  if (!values.every(isObject)) return STRING;
  const keys = new Set(values.flatMap(Object.keys));
  const distinct = new Set(Array.from(keys, (key) => key.toLowerCase()));
  if (keys.size > 0 && keys.size <= MOST_FIELDS && distinct.size === keys.size && !keys.has('')) {
    return { kind: 'struct', fields: jsonFields(values, how) };
  }
  return {
    kind: 'map',
    key: STRING,
    value: { type: jsonType(column, values.flatMap(Object.values), how), nullable: true },
  };
}

/** The columns of these records. Text stays text unless it holds times, for which JSON has no type. */
export function jsonFields(objects: readonly Readonly<Record<string, unknown>>[], how: Inference): Schema {
  const columns = new Map<string, { name: string; values: unknown[] }>();
  for (const [name, value] of objects.flatMap(Object.entries)) {
    const key = name.trim().toLowerCase();
    if (key !== '' && !columns.get(key)?.values.push(value)) columns.set(key, { name: name.trim(), values: [value] });
  }
  return Array.from(columns.values(), ({ name, values }) => ({
    name,
    type: jsonType(name, values, how),
    nullable: true,
  }));
}

export const jsonObjects = ({ text, isWhole }: Sample) =>
  jsonSplitter(text)(text, isWhole).map(objectIn).filter(isObject);
