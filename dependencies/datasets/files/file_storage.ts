import type { Scope } from '../scope.ts';
import type { BoundDataset, ReadRequest, Storage } from '../storage.ts';
import { ownFiles } from './file_formats.ts';
import { openTree } from './file_tree.ts';
import { listLeaves } from './listing.ts';
import { readFiles } from './read_files.ts';

async function find(dataset: BoundDataset, request: ReadRequest, scope: Scope) {
  const tree = await openTree(dataset, scope);
  const leaves = await tree.look(request.partitions, (view) => listLeaves(view, dataset, request));
  // `hour=3` and `hour=03` are two folders of one partition.
  const partitions = [...new Map(leaves.map(({ partition }) => [JSON.stringify(partition), partition])).values()];
  return { tree, leaves, partitions };
}

/** Parquet, CSV and JSON files in Hive-style folders. */
export const fileStorage: Storage = {
  partitions: async (dataset, scope, request = { partitions: 'all' }) =>
    (await find(dataset, request, scope)).partitions,

  async read(dataset, request, scope) {
    const { tree, leaves, partitions } = await find(dataset, request, scope);
    if (leaves.length === 0) return undefined;
    const files = leaves.flatMap((leaf) => ownFiles(dataset, leaf.files, scope.logger));
    return { ...(await readFiles(dataset, { ...request, tree, files }, scope)), partitions };
  },

  stage: async (dataset, request, scope) =>
    (await import('../writing/stage_files.ts')).stageFiles(dataset, request, scope),
};
