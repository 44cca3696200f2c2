import { type FileWriteRequest, PLAIN_CSV } from '../../engines/file_writer.ts';
import { containsType, type DataType, isFloating } from '../../plan/types.ts';
import type { BoundDataset } from '../storage.ts';
import { wrongWrite } from './options.ts';

/** How a dataset's files are written and named. */
export interface FileStyle extends Pick<FileWriteRequest, 'format' | 'compression' | 'csv'> {
  /** Such as `.csv.gz`. */
  readonly extension: string;
}

const EXTENSIONS = {
  parquet: /\.(parquet|parq|pq)$/i,
  csv: /\.(csv|tsv|psv)(\.gz)?$/i,
  json: /\.(json|jsonl|ndjson)(\.gz)?$/i,
  jsonl: /\.(json|jsonl|ndjson)(\.gz)?$/i,
};

export function hasExtension(name: string, { format }: FileStyle): boolean {
  return EXTENSIONS[format].test(name);
}

/** The setting, if any, under which our own files would be read back wrongly. */
function readOnlySetting({ settings, schema }: BoundDataset): string | undefined {
  const has = (test: (type: DataType) => boolean): boolean => schema.some(({ type }) => containsType(type, test));
  if (settings.encoding !== undefined && !/^utf-?8$/i.test(settings.encoding)) return 'encoding';
  if (settings.skip_rows) return 'skip_rows';
  if (settings.decimal === ',' && has((type) => isFloating(type) || type.kind === 'decimal')) return 'decimal';
  if ((settings.date_format ?? 'yyyy-MM-dd') !== 'yyyy-MM-dd' && has(({ kind }) => kind === 'date')) {
    return 'date_format';
  }
  return settings.timestamp_format && has(({ kind }) => kind.startsWith('timestamp')) ? 'timestamp_format' : undefined;
}

export function fileStyleOf(dataset: BoundDataset): FileStyle {
  const { format, settings, location } = dataset;
  if (format !== 'parquet' && format !== 'csv' && format !== 'json' && format !== 'jsonl') {
    throw new Error(`${format} is no file format`);
  }
  if (location.includes('*')) throw wrongWrite(dataset, `its path, ${location}, is a pattern. Give a folder.`);
  if (format === 'parquet') return { format, compression: settings.compression, extension: '.parquet' };

  const { compression = /\.gz$/i.test(location) ? 'gzip' : 'none' } = settings;
  if (compression !== 'none' && compression !== 'gzip') {
    throw wrongWrite(dataset, `${format} files take the compression none or gzip, not ${compression}.`);
  }
  const setting = readOnlySetting(dataset);
  if (setting) {
    const written = 'Files are written in UTF-8, with ISO dates and decimal points.';
    throw wrongWrite(dataset, `its setting ${setting} is for reading only. ${written} Remove the setting.`);
  }
  const extension = `.${format}${compression === 'gzip' ? '.gz' : ''}`;
  if (format !== 'csv') return { format, compression, extension };
  const quote = settings.quote ?? PLAIN_CSV.quote;
  const csv = {
    header: settings.header ?? PLAIN_CSV.header,
    delimiter: settings.delimiter?.replace(/^(\\t|tab)$/, '\t') ?? (/\.tsv(\.gz)?$/i.test(location) ? '\t' : ','),
    quote,
    escape: settings.escape ?? quote,
    nullText: settings.null_values?.[0] ?? PLAIN_CSV.nullText,
  };
  return { format, compression, csv, extension };
}
