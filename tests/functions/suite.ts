// A group of cases is a table of inputs and a list of expressions over it, written as a job would write them.
import { readFileSync } from 'node:fs';
import * as library from '../../dependencies/frame/public_functions.ts';
import { typeToDdl } from '../../dependencies/plan/ddl.ts';

export const { t } = library;

/** Builds the column that a line of source stands for, with the functions and the named values in scope. */
export function evaluate(source: string, values = {}) {
  const scope = { ...library, ...values };
  return new Function(...Object.keys(scope), `return ${source};`)(...Object.values(scope));
}

/**
 * One case a line. `~ expression` is compared to 12 digits, since the last bits of a float depend on the order of a sum
 * and on the maths library. `expression !! CLASS` must fail with that error class.
 */
export function cases(text: TemplateStringsArray) {
  const lines = text.raw.join('').split('\n');
  return lines
    .map((line) => line.trim())
    .filter(Boolean)
    .map((line) => {
      const [source, errorClass] = line.replace(/^~ /, '').split(' !! ');
      return { source, errorClass, approximate: line.startsWith('~ ') };
    });
}

/** A table from `{ name: [type, ...values] }`. A short column starts over, so columns of unlike lengths mix well. */
export function columns(given) {
  const entries = Object.entries(given);
  const count = Math.max(...entries.map(([, column]) => column.length - 1));
  const row = (at) => Object.fromEntries(entries.map(([name, [, ...values]]) => [name, values[at % values.length]]));
  return {
    shape: Object.fromEntries(entries.map(([name, [type]]) => [name, type])),
    rows: Array.from({ length: count }, (_, at) => row(at)),
  };
}

/** The same, with a row for each combination of the values. */
export function combinations(given) {
  const rows = Object.entries(given).reduce(
    (all, [name, [, ...values]]) => all.flatMap((row) => values.map((value) => ({ ...row, [name]: value }))),
    [{}],
  );
  return { shape: columns(given).shape, rows };
}

/** Inputs get names that would break SQL which quoted them carelessly. */
const hostile = (name: string) => `${name} "é\`.'\\ \${x}; --`;

/** The table as a frame with a row number `id`, and the function that gives an expression its columns. */
export function load(session, { shape, rows }) {
  const renamed = (record) => Object.fromEntries(Object.entries(record).map(([name, value]) => [hostile(name), value]));
  const numbered = rows.map((row, id) => ({ id, ...renamed(row) }));
  const frame = session.createDataFrame(numbered, { id: t.int.notNull(), ...renamed(shape) });
  const scope = {
    id: frame.col('id'),
    ...Object.fromEntries(Object.keys(shape).map((name) => [name, frame.col(hostile(name))])),
  };
  return { frame, scope };
}

/** A value as one line of text that tells apart all values that differ. */
export function show(value, approximate = false): string {
  const inner = (item) => show(item, approximate);
  if (typeof value === 'string') return JSON.stringify(value);
  if (Object.is(value, -0) && !approximate) return '-0';
  if (typeof value === 'number' && approximate) return String(Number(value.toPrecision(12)));
  if (value instanceof Uint8Array) return `0x${Buffer.from(value).toString('hex')}`;
  if (Array.isArray(value)) return `[${value.map(inner).join(', ')}]`;
  if (value instanceof Map) return `{${[...value].map(([key, item]) => `${inner(key)} => ${inner(item)}`).join(', ')}}`;
  if (value === null || typeof value !== 'object') return String(value);
  return `{${Object.entries(value)
    .map(([name, item]) => `${JSON.stringify(name)}: ${inner(item)}`)
    .join(', ')}}`;
}

/** Whether a value has a null where its type promises none. */
export function breaksPromise(value, { type, nullable }): boolean {
  if (value === null) return !nullable;
  if (type.kind === 'array') return value.some((item) => breaksPromise(item, type.element));
  if (type.kind === 'map') return [...value.values()].some((item) => breaksPromise(item, type.value));
  return type.kind === 'struct' && type.fields.some((field) => breaksPromise(value[field.name], field));
}

/** The frame that computes all the columns: one row for each input row or, with `groupBy`, for each group. */
export function compute(frame, key, results) {
  const named = Object.fromEntries(results.map((column, at) => [`r${at}`, column]));
  if (key)
    return frame
      .orderBy('id')
      .groupBy(() => ({ id: key }))
      .agg(() => named);
  return frame.select('id', () => named);
}

/** For each column: the type that the engine itself gives it, and its values. */
export async function run(session, computed) {
  const rows = (await computed.collect()).sort((a, b) => (a.id < b.id ? -1 : 1));
  const described = await session.sql('SELECT * FROM computed', { tables: { computed } });
  return described.schema
    .slice(1)
    .map(({ name, type }) => ({ type: typeToDdl(type), values: rows.map((row) => row[name]) }));
}

export const answersFile = (group: string) => new URL(`answers/${group}.tsv`, import.meta.url);

/** For each case's source, its line: the source, the type, and then the value for each row. */
export function readAnswers(group: string): Map<string, string[]> {
  const lines = readFileSync(answersFile(group), 'utf8').split('\n').slice(0, -1);
  return new Map(lines.map((line) => [line.split('\t')[0], line.split('\t')]));
}
