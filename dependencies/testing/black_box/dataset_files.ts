import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Declaration } from '../../datasets/declaration.ts';
import {
  canonicalValue,
  comparePartitions,
  latestOnly,
  parseFolderName,
  partitionMatches,
  partitionPath,
} from '../../datasets/partition_paths.ts';
import type { PartitionValues } from '../../datasets/storage.ts';
import { BadDataError, messageOf, UsageError } from '../../errors/errors.ts';
import { schemaToDdl } from '../../plan/ddl.ts';
import { toValue } from '../../plan/to_value.ts';
import { relaxed, type Schema } from '../../plan/types.ts';
import { makeFolder } from '../../project/make_folder.ts';
import type { Rows } from '../given_rows.ts';
import {
  type GivenOptions,
  type GivenPartition,
  type Layout,
  layoutOf,
  partitionValues,
  toParts,
  valueInPath,
} from '../partitioned_rows.ts';

type Settings = NonNullable<Declaration['settings']>;

/** One format's way from rows to bytes, and back. `schema` serves a format that does not store its own. */
export interface Codec {
  encode(rows: Rows, settings: Settings): string | Uint8Array;
  decode(bytes: Buffer, schema: Schema, settings: Settings): Rows;
}

const CODECS = {
  parquet: async () => (await import('./parquet.ts')).parquet,
  csv: async () => (await import('./text_formats.ts')).csv,
  json: async () => (await import('./text_formats.ts')).json,
  jsonl: async () => (await import('./text_formats.ts')).jsonLines,
} satisfies Record<string, () => Promise<Codec>>;

/** In a black box, a table is kept as Parquet. */
export const fileFormatOf = ({ format = 'parquet' }: Declaration): keyof typeof CODECS =>
  Object.hasOwn(CODECS, format) ? (format as keyof typeof CODECS) : 'parquet';

const storedIn = ({ schema, partitionBy }: Layout): Schema =>
  schema.filter(({ name }) => !partitionBy.some((key) => key.name === name));

export async function writeDataset(root: string, dataset: Declaration, data: unknown, options: GivenOptions) {
  const layout = layoutOf(dataset);
  const format = fileFormatOf(dataset);
  const codec = await CODECS[format]();
  const schema = storedIn(layout);
  const parts = toParts(layout, data, options);
  for (const { partition } of parts) {
    const lacking = layout.partitionBy.find(({ name }) => !Object.hasOwn(partition, name));
    if (lacking) {
      throw new UsageError(
        `Say which partition of '${layout.name}' the rows lie in: { partition: { ${lacking.name}: … } }.`,
      );
    }
  }
  for (const { partition, rows } of parts) {
    const folder = join(root, layout.name, partitionPath(partition));
    makeFolder(folder);
    const stored = rows.map((row) => schema.map((field) => row[layout.schema.indexOf(field)] ?? null));
    const file = join(folder, `given-${readdirSync(folder).length}.${format}`);
    writeFileSync(file, codec.encode({ schema, rows: stored }, dataset.settings ?? {}));
  }
}

interface Leaf {
  readonly partition: PartitionValues;
  readonly files: readonly string[];
}

/** The folders that hold data files, or `_SUCCESS` alone. */
function leavesOf(folder: string, layout: Layout, partition: PartitionValues = {}): Leaf[] {
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  const visible = names.filter((name) => !/^[_.]/.test(name));
  const folders = visible.filter((name) => statSync(join(folder, name)).isDirectory());
  const files = visible.filter((name) => !folders.includes(name)).map((name) => join(folder, name));
  const below = folders.flatMap((name) => {
    const parsed = parseFolderName(name);
    const key = layout.partitionBy.find((each) => each.name === parsed?.key);
    const own = parsed && { [parsed.key]: key ? canonicalValue(key, parsed.value) : parsed.value };
    return leavesOf(join(folder, name), layout, { ...partition, ...own });
  });
  return files.length > 0 || (below.length === 0 && names.includes('_SUCCESS'))
    ? [{ partition, files }, ...below]
    : below;
}

export function listPartitions(root: string, dataset: Declaration): string[] {
  const partitions = leavesOf(join(root, dataset.name), layoutOf(dataset)).map(({ partition }) => partition);
  return [...new Set(partitions.sort(comparePartitions).map(partitionPath))].filter((path) => path !== '');
}

export async function readDataset(root: string, dataset: Declaration, given?: GivenPartition): Promise<Rows> {
  const layout = layoutOf(dataset);
  const wanted = partitionValues(layout, given);
  const all = leavesOf(join(root, layout.name), layout);
  const leaves = latestOnly(
    layout.partitionBy,
    all.filter(({ partition }) => partitionMatches(partition, wanted)),
  );
  if (leaves.length === 0) {
    const there = all.length > 0 ? ` It has ${listPartitions(root, dataset).join(', ')}.` : '';
    throw new UsageError(`Nothing was written to ${join(layout.name, partitionPath(wanted))}.${there}`);
  }
  const codec = await CODECS[fileFormatOf(dataset)]();
  const decode = (file: string): Rows => {
    try {
      const bytes = file.endsWith('.gz') ? gunzipSync(readFileSync(file)) : readFileSync(file);
      return codec.decode(bytes, storedIn(layout), dataset.settings ?? {});
    } catch (error) {
      throw new BadDataError(`Cannot read ${file}: ${messageOf(error)}`, { cause: error });
    }
  };
  const files = leaves.flatMap(({ partition, files }) => files.map((file) => ({ file, partition, ...decode(file) })));

  // Nothing holds a writer to the nullability that its file claims.
  const loose = (schema: Schema): Schema =>
    schema.map(({ name, type }) => ({ name, type: relaxed(type), nullable: true }));
  const stored = loose(files[0]?.schema ?? storedIn(layout));
  const odd = files.find(({ schema }) => schemaToDdl(loose(schema)) !== schemaToDdl(stored));
  if (odd) {
    throw new BadDataError(
      `${odd.file} has the columns ${schemaToDdl(loose(odd.schema))}, but ${files[0]?.file} has ${schemaToDdl(stored)}.`,
    );
  }
  const inPath = loose(
    layout.partitionBy.flatMap(({ name, column }) =>
      column && !stored.some((own) => own.name === name) ? [column] : [],
    ),
  );
  const rows = files.flatMap(({ file, partition, rows: own }) => {
    const values = inPath.map((field) => toValue(valueInPath(partition[field.name] ?? null, field), field, file));
    return own.map((row) => [...row, ...values]);
  });
  return { schema: [...stored, ...inPath], rows };
}
