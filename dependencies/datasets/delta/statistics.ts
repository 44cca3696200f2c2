import type { ParquetFile } from '../../engines/file_writer.ts';
import { type DataType, isNested, isNumeric, type Schema } from '../../plan/types.ts';

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const TIMESTAMP = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(?:\.(\d+))?(?:\+00)?$/;

/** Delta keeps milliseconds, so a maximum is rounded up. */
function timestampBound(text: string, zoned: boolean, isMax: boolean): string | undefined {
  const [, day, time, fraction = ''] = TIMESTAMP.exec(text) ?? [];
  if (!day) return undefined;
  const millis = Number(fraction.padEnd(6, '0')) / 1000;
  const bound = new Date(Date.parse(`${day}T${time}Z`) + (isMax ? Math.ceil(millis) : Math.floor(millis)));
  return bound.getUTCFullYear() > 9999 ? undefined : `"${bound.toISOString().slice(0, zoned ? undefined : -1)}"`;
}

/** A bound as JSON text, which keeps all digits of a bigint or a decimal. Without one, readers skip no file. */
function boundJson(text: string | undefined, type: DataType, isMax: boolean): string | undefined {
  if (text === undefined) return undefined;
  if (isNumeric(type)) {
    // A decimal that has no whole digits comes as `.5`.
    const number = text.replace(/^(-?)\./, '$10.');
    if (!NUMBER.test(number)) return undefined;
    return type.kind === 'float' ? String(Math.fround(Number(number))) : number;
  }
  if (type.kind === 'string') return JSON.stringify(text);
  if (type.kind === 'date') return /^\d{4}-\d\d-\d\d$/.test(text) ? `"${text}"` : undefined;
  if (type.kind === 'timestamp' || type.kind === 'timestamp_ntz') {
    return timestampBound(text, type.kind === 'timestamp', isMax);
  }
  return undefined;
}

/** The `stats` of a file's `add` action, for these columns. */
export function statisticsJson(file: Pick<ParquetFile, 'rowCount' | 'statistics'>, columns: Schema): string {
  const [minValues, maxValues, nullCount]: [string[], string[], string[]] = [[], [], []];
  for (const { name, type } of columns) {
    const facts = isNested(type) ? undefined : file.statistics?.get(`"${name.replaceAll('"', '""')}"`);
    if (!facts) continue;
    const key = JSON.stringify(name);
    if (facts.has('null_count')) nullCount.push(`${key}:${facts.get('null_count')}`);
    const [min, max] = [boundJson(facts.get('min'), type, false), boundJson(facts.get('max'), type, true)];
    // NaN sorts above every number, and Parquet's bounds leave it out.
    if (min === undefined || max === undefined || facts.get('has_nan') === 'true') continue;
    minValues.push(`${key}:${min}`);
    maxValues.push(`${key}:${max}`);
  }
  const parts = Object.entries({ minValues, maxValues, nullCount }).map(([name, pairs]) => `"${name}":{${pairs}}`);
  return `{"numRecords":${file.rowCount},${parts}}`;
}
