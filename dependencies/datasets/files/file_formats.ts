import { BadDataError } from '../../errors/errors.ts';
import type { Logger } from '../../logs/logger.ts';
import type { Format } from '../declaration.ts';
import type { BoundDataset } from '../storage.ts';
import type { DataFile } from './file_tree.ts';

const EXTENSIONS: readonly (readonly [RegExp, Format])[] = [
  [/\.(parquet|parq|pq)$/i, 'parquet'],
  [/\.(csv|tsv|psv|tab)(\.\w+)?$/i, 'csv'],
  [/\.(jsonl|ndjson)(\.\w+)?$/i, 'jsonl'],
  [/\.json(\.\w+)?$/i, 'json'],
];

/** Hive, Athena and Hadoop give their files no extension. */
const UNMARKED = /^part-|^\d[^.]*(\.gz)?$/;

export const formatByName = (name: string): Format | undefined =>
  EXTENSIONS.find(([pattern]) => pattern.test(name))?.[1];

const family = (format: Format | undefined): Format | undefined => (format === 'jsonl' ? 'json' : format);

/** The files that hold the dataset's rows. A note or a file of another format beside them is left out, aloud. */
export function ownFiles(dataset: BoundDataset, files: readonly DataFile[], logger: Logger): readonly DataFile[] {
  if (files[0]?.location === dataset.location) return files;
  const kindOf = ({ name }: DataFile) =>
    family(formatByName(name) ?? (UNMARKED.test(name) ? dataset.format : undefined));
  const marked = files.filter((file) => kindOf(file) === family(dataset.format));
  const own = marked.length > 0 ? marked : files.filter((file) => !kindOf(file) && !/^readme|\.md$/i.test(file.name));
  const kept = new Set(own);
  const other = files.find((file) => !kept.has(file));
  if (!other) return own;
  if (own.length === 0) {
    throw new BadDataError(
      `Dataset '${dataset.name}' is ${dataset.format}, but its folder holds no such file, only ${other.location}. ` +
        `Set datasets.${dataset.name}.format, or correct the path.`,
    );
  }
  const more = files.length - own.length - 1;
  logger.warn(
    `Left out ${other.location}${more > 0 ? ` and ${more} more` : ''}: not named as a ${dataset.format} file.`,
  );
  return own;
}
