import { datasets } from '../config/sections/datasets.ts';
import type { Settings } from '../config/settings.ts';
import { UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { type Shape, type SqlType, toSchema } from '../plan/sql_types.ts';
import { isNested, type Schema } from '../plan/types.ts';
import { parseWindowSize } from '../time/grid.ts';
import { type Check, checksProblem } from './writing/check_declaration.ts';

const BRAND = Symbol.for('job-submitter.dataset');

export const FORMATS = ['parquet', 'csv', 'json', 'jsonl', 'delta', 'database', 'catalog'] as const;

export type Format = (typeof FORMATS)[number];

export const TIME_PARTS = ['date', 'year', 'month', 'day', 'hour', 'minute'] as const;

export type TimePart = (typeof TIME_PARTS)[number];

/** What a partition key holds: a part of the window's time, a generation of which the `latest` counts, or a `value`. */
export type PartitionKind = TimePart | 'latest' | 'value';

/** The keys of `datasets.<name>` in the config. */
export type DatasetSettings = Partial<Settings['datasets'][string]>;

export interface Declaration<S extends Shape = Shape, Personal extends string = string> {
  /** Names the dataset in the config, and by default its folder. */
  readonly name: string;
  /** Parquet unless given. */
  readonly format?: Format;
  readonly schema: S;
  /** The folder levels, outermost first. A key that is no column of `schema` lives in the path alone. */
  readonly partitionBy?: Readonly<Record<string, PartitionKind>>;
  /** How much time a partition spans, such as `12h`, where that is more than its keys say. */
  readonly partitionSize?: string;
  /** `end` makes each partition a snapshot, named for the end of the window that wrote it. */
  readonly labelledBy?: 'start' | 'end';
  /** The columns that are dropped or hashed on reading. */
  readonly personal?: readonly Personal[];
  /** Defaults for `datasets.<name>` in the config, such as `{ delimiter: ';' }`. */
  readonly settings?: Omit<DatasetSettings, 'path' | 'format' | 'url' | 'user' | 'password'>;
}

/** A declared dataset, with columns `S`. */
export interface Dataset<S extends Shape = Shape, Personal extends string = string> extends Declaration<S, Personal> {
  readonly checks?: readonly Check[];
}

/** The columns as a job reads them: each personal one has become a hash or null. */
export type ProtectedShape<S extends Shape, Hidden extends string> = [Hidden] extends [never]
  ? S
  : { readonly [Name in keyof S]: Name extends Hidden ? SqlType<'string'> : S[Name] };

const KEYS = [
  'name',
  'format',
  'schema',
  'partitionBy',
  'partitionSize',
  'labelledBy',
  'personal',
  'settings',
  'checks',
];
const KINDS: readonly string[] = [...TIME_PARTS, 'latest', 'value'];
const TIME_LAYOUTS = /^(year|year,month|(date|year,month,day)(,hour(,minute)?)?)?$/;

export const isTimePart = (kind: string): kind is TimePart => TIME_PARTS.some((part) => part === kind);

function partitionProblem(declaration: Declaration, schema: Schema): string | undefined {
  const keys = Object.entries(declaration.partitionBy ?? {});
  for (const [name, kind] of keys) {
    const column = schema.find((field) => field.name.toLowerCase() === name.toLowerCase());
    if (!KINDS.includes(kind)) return `partitionBy.${name}: ${unknownName('kind', String(kind), KINDS)}`;
    if (!/^[A-Za-z]\w*$/.test(name)) return `the partition key '${name}' must be a letter, then letters, digits and _.`;
    if (column && column.name !== name)
      return `the partition key '${name}' must be spelt as its column, '${column.name}'.`;
    if (kind === 'value' && !column) return `the partition key '${name}' holds a value, so it must be in the schema.`;
    if (column && (isNested(column.type) || column.type.kind === 'binary')) {
      return `the partition key '${name}' cannot be of type ${column.type.kind}.`;
    }
    if (declaration.personal?.includes(name)) return `the personal column '${name}' would show in folder names.`;
  }
  if (schema.every((field) => keys.some(([name]) => name === field.name))) {
    return 'the schema needs at least one column that is not a partition key.';
  }
  const time = keys.map(([, kind]) => kind).filter(isTimePart);
  if (!TIME_LAYOUTS.test(time.join())) {
    return `the time keys (${time.join(', ')}) must run date, hour, minute or year, month, day, hour, minute, without a gap.`;
  }
  if (time.length === 0 && (declaration.labelledBy || declaration.partitionSize)) {
    return `labelledBy and partitionSize need a time key, such as partitionBy: { dt: 'date' }.`;
  }
  return undefined;
}

/** What is wrong with settings that come from code, which the config's validation never sees. */
export function settingsProblem(settings: object): string | undefined {
  const known: Readonly<Record<string, { readonly format: unknown }>> = datasets.values;
  for (const [key, value] of Object.entries(settings)) {
    if (!Object.hasOwn(known, key)) return unknownName('setting', key, Object.keys(known));
    const choices = known[key]?.format;
    if (Array.isArray(choices) && value !== undefined && !choices.includes(value)) {
      return `${key} is '${value}', and must be one of ${choices.map((choice) => `'${choice}'`).join(', ')}.`;
    }
  }
  return undefined;
}

function problemOf(declaration: Dataset): string | undefined {
  const { format = 'parquet', labelledBy = 'start', personal = [] } = declaration;
  const stray = Object.keys(declaration).find((key) => !KEYS.includes(key));
  if (stray) return unknownName('option', stray, KEYS);
  if (!FORMATS.includes(format)) return unknownName('format', format, FORMATS);
  if (labelledBy !== 'start' && labelledBy !== 'end') return `labelledBy must be 'start' or 'end'.`;
  if (typeof declaration.schema !== 'object') return 'it needs a schema, such as { id: t.bigint }.';
  const schema = toSchema(declaration.schema);
  const names = schema.map((field) => field.name);
  const unknown = personal.find((name) => !names.includes(name));
  if (unknown !== undefined) return `personal: ${unknownName('column', unknown, names)}`;
  if (declaration.partitionSize !== undefined) parseWindowSize(declaration.partitionSize);
  return (
    settingsProblem(declaration.settings ?? {}) ??
    checksProblem(declaration.checks, schema) ??
    partitionProblem(declaration, schema)
  );
}

/**
 * Declares a dataset once, for its readers and writers. Where it lives is config: `datasets.<name>.path`.
 *
 * @example
 * export const pageViews = defineDataset({
 *   name: 'page_views',
 *   format: 'csv',
 *   schema: { email: t.string, pages: t.string },
 *   partitionBy: { dt: 'date' },
 * });
 */
export function defineDataset<S extends Shape, const Personal extends keyof S & string = never>(
  given: Declaration<S, Personal> & {
    /** What each write must pass before it is published. */
    readonly checks?: readonly Check<NoInfer<S>>[];
  },
): Dataset<S, Personal> {
  const declaration = given as Dataset<S, Personal>;
  const { name } = declaration;
  if (typeof name !== 'string' || !/^[A-Za-z][\w-]*$/.test(name)) {
    throw new UsageError(`A dataset's name is a letter followed by letters, digits, _ and -, not '${name}'.`);
  }
  const problem = problemOf(declaration);
  if (problem) throw new UsageError(`Dataset '${name}': ${problem}`);
  return Object.freeze({ ...declaration, [BRAND]: true });
}

export function isDataset(value: unknown): value is Dataset {
  return typeof value === 'object' && value !== null && BRAND in value;
}
