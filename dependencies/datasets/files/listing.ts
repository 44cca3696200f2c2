import { BadDataError, UsageError } from '../../errors/errors.ts';
import type { PublishedEntry, PublishedView } from '../commit/published.ts';
import { SUCCESS_FILE } from '../commit/site.ts';
import { isTimePart } from '../declaration.ts';
import { canonicalValue, compareValues, folderSpellings, parseFolderName } from '../partition_paths.ts';
import type { BoundDataset, PartitionKey, PartitionValues, ReadRequest } from '../storage.ts';
import { formatByName } from './file_formats.ts';
import type { DataFile } from './file_tree.ts';

/** A partition that is there. One with `_SUCCESS` alone has no files. */
export interface Leaf {
  readonly partition: PartitionValues;
  readonly files: readonly DataFile[];
}

/** What Hadoop hides, and what editors, browsers and copying tools leave lying about. */
const NO_DATA =
  /^[_.]|^~\$|(~|\.(tmp|crc|swp|bak|crdownload|part|partial|inprogress|_COPYING_)|_\$folder\$)$|^(thumbs\.db|desktop\.ini)$/i;

const isData = ({ name, isFolder }: PublishedEntry): boolean => !(isFolder ? /^[_.]/ : NO_DATA).test(name);

/** All files in a folder and below it, or nothing if it has neither files nor `_SUCCESS`. */
async function filesIn(
  view: PublishedView,
  folder: string,
  partition: PartitionValues,
): Promise<DataFile[] | undefined> {
  const entries = await view.list(folder);
  const found = await Promise.all(
    entries.filter(isData).map(async (entry) => {
      if (!entry.isFolder) return [{ ...entry, partition }];
      const inner = parseFolderName(entry.name);
      return filesIn(view, `${folder}/${entry.name}`, inner ? { ...partition, [inner.key]: inner.value } : partition);
    }),
  );
  const isThere = found.some((files) => files !== undefined) || entries.some(({ name }) => name === SUCCESS_FILE);
  return isThere ? found.flatMap((files) => files ?? []) : undefined;
}

interface Child {
  readonly name: string;
  readonly value: string | null;
}

/** The folders of one level. Where the window names them, the level is not listed, however many it holds. */
async function childrenOf(
  view: PublishedView,
  folder: string,
  key: PartitionKey,
  wanted: readonly PartitionValues[],
): Promise<Child[]> {
  const values = [...new Set(wanted.map((partition) => partition[key.name]))];
  if (isTimePart(key.kind) && values.every((value) => typeof value === 'string')) {
    const named = values.flatMap((value) => folderSpellings(key, value).map((name) => ({ name, value })));
    const entries = await Promise.all(named.map(({ name }) => view.stat(`${folder}/${name}`)));
    return named.filter((_, at) => entries[at]?.isFolder);
  }
  return (await view.list(folder)).filter(isData).flatMap(({ name, isFolder }) => {
    const parsed = isFolder ? parseFolderName(name) : undefined;
    if (parsed?.key.toLowerCase() === key.name.toLowerCase())
      return [{ name, value: canonicalValue(key, parsed.value) }];
    if (!(isFolder ? parsed : formatByName(name))) return [];
    throw new BadDataError(
      `${folder} holds ${name}, where the dataset has folders named ${key.name}=…. ` +
        'Move it into one, or correct partitionBy in the declaration.',
    );
  });
}

/** The wanted partitions that are there, with their files. Of a `latest` key only the highest value that has data. */
export async function listLeaves(view: PublishedView, dataset: BoundDataset, request: ReadRequest): Promise<Leaf[]> {
  const { location, partitionBy } = dataset;

  async function descend(
    folder: string,
    partition: PartitionValues,
    wanted: readonly PartitionValues[],
  ): Promise<Leaf[]> {
    const [key, ...later] = partitionBy.slice(Object.keys(partition).length);
    if (!key) {
      const files = await filesIn(view, folder, partition);
      return files ? [{ partition, files }] : [];
    }
    const enter = async ({ name, value }: Child): Promise<Leaf[]> => {
      const matching = wanted.filter((each) => each[key.name] === undefined || each[key.name] === value);
      return matching.length > 0 ? descend(`${folder}/${name}`, { ...partition, [key.name]: value }, matching) : [];
    };
    const children = (await childrenOf(view, folder, key, wanted)).sort((a, b) => compareValues(a.value, b.value));
    const isLatest = key.kind === 'latest' && wanted.every((each) => each[key.name] === undefined);
    let leaves = isLatest ? [] : (await Promise.all(children.map(enter))).flat();
    for (const child of isLatest ? children.reverse() : []) if (leaves.length === 0) leaves = await enter(child);
    // An empty write leaves `_SUCCESS` in the folder of its window, with no folders of the later keys below it.
    const mayBeEmpty = children.length === 0 && ![key, ...later].some(({ kind }) => isTimePart(kind));
    return mayBeEmpty && (await view.stat(`${folder}/${SUCCESS_FILE}`)) ? [{ partition, files: [] }] : leaves;
  }

  const root = await view.stat(location);
  if (!root) return [];
  if (root.isFolder) return descend(location, {}, request.partitions === 'all' ? [{}] : request.partitions);
  if (partitionBy.length === 0) return [{ partition: {}, files: [{ ...root, partition: {} }] }];
  throw new UsageError(
    `${location} is a file, but dataset '${dataset.name}' is partitioned. ` +
      `Set datasets.${dataset.name}.path to the folder that holds its ${partitionBy[0]?.name}=… folders.`,
  );
}
