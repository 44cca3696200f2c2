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
import { dialectsOf, isBlank, topRows } from './csv_layout.ts';
import type { CsvDialect, CsvRow } from './csv_rows.ts';
import { isObject, JsonNumber, jsonSplitter, objectIn } from './json_layout.ts';
import type { Expected, Sample } from './records.ts';
import { ValueReader } from './value_reader.ts';

type Options = Pick<Expected, 'settings' | 'option'>;

export interface CsvGuess {
  readonly dialect: CsvDialect;
  /** The lines above the header. */
  readonly skipped: number;
  /** Empty for a column without a name. */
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
  const names = (row?.cells ?? []).map((cell, at) => (header === false ? `_c${at}` : (cell?.trim() ?? '')));
  return { dialect, skipped: skip_rows ?? (row?.line ?? 1) - 1, names };
}

const CANDIDATES: readonly (readonly [DataType, RegExp])[] = [
  [BOOLEAN, /^(true|false)$/i],
  // Zeros in front, a plus sign or spaces mark a code or a telephone number, which a number would spoil.
  [BIGINT, /^-?(0|[1-9]\d*)$/],
  [DOUBLE, /^(?!-?\d{16,}$)(?!-?0\d)-?(\d[\d.,]*|\.\d+)((?<=\.\d+)e[+-]?\d+|e[+-]\d+)?$|^(NaN|-?inf(inity)?)$/i],
  [DATE, /^(?!.*:).*\d.*\D/],
  [TIMESTAMP, /\d\D/],
];

/** The narrowest type that holds all these texts. */
export function textType(texts: readonly (string | null)[], options: Options, mayUseDecimalComma = false): DataType {
  const values = [...new Set(texts.map((text) => text?.trim() ?? ''))].filter((text) => text !== '');
  const fits = ([type, pattern]: (typeof CANDIDATES)[number]): boolean => {
    if (!values.every((text) => pattern.test(text))) return false;
    const reader = new ValueReader(options, mayUseDecimalComma);
    const misfitOf = (text: string) => reader.misfitOf(text, { type, nullable: true }, 'value');
    // The first round may find what makes an earlier value clear.
    return values.every((text) => misfitOf(text)?.isUnclear ?? true) && !(reader.sawUntidy && values.some(misfitOf));
  };
  return (values.length > 0 && CANDIDATES.find(fits)?.[0]) || STRING;
}

/** More keys than this are taken for data, as in a map, and not for the names of fields. */
const MOST_FIELDS = 200;

function jsonType(given: readonly unknown[]): DataType {
  const values = given.filter((value) => value !== null && value !== undefined);
  if (values.length === 0) return STRING;
  if (values.every((value) => typeof value === 'boolean')) return BOOLEAN;
  if (values.every((value) => value instanceof JsonNumber)) {
    if (!values.every(({ text }) => /^-?\d{1,38}$/.test(text))) return DOUBLE;
    return values.every(({ text }) => text.length < 19 || BigInt.asIntN(64, BigInt(text)) === BigInt(text))
      ? BIGINT
      : decimalType(38, 0);
  }
  if (values.every(Array.isArray)) return { kind: 'array', element: { type: jsonType(values.flat()), nullable: true } };
  if (!values.every(isObject)) return STRING;
  const keys = new Set(values.flatMap(Object.keys));
  const distinct = new Set(Array.from(keys, (key) => key.toLowerCase()));
  if (keys.size > 0 && keys.size <= MOST_FIELDS && distinct.size === keys.size && !keys.has('')) {
    return { kind: 'struct', fields: jsonFields(values) };
  }
  return { kind: 'map', key: STRING, value: { type: jsonType(values.flatMap(Object.values)), nullable: true } };
}

/** The columns of these records. Text stays text, as in Spark, since JSON has its own types. */
export function jsonFields(objects: readonly Readonly<Record<string, unknown>>[]): Schema {
  const columns = new Map<string, { name: string; values: unknown[] }>();
  for (const [name, value] of objects.flatMap(Object.entries)) {
    const key = name.trim().toLowerCase();
    if (key !== '' && !columns.get(key)?.values.push(value)) columns.set(key, { name: name.trim(), values: [value] });
  }
  return Array.from(columns.values(), ({ name, values }) => ({ name, type: jsonType(values), nullable: true }));
}

export const jsonObjects = ({ text, isWhole }: Sample) =>
  jsonSplitter(text)(text, isWhole).map(objectIn).filter(isObject);
