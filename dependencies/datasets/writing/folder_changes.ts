import type { Change, Source } from '../commit/journal.ts';
import { at, below, filesUnder, INNER_WORK_AREA, isWithin, type Site, SUCCESS_FILE } from '../commit/site.ts';
import { partitionPath } from '../partition_paths.ts';
import type { BoundDataset, PartitionValues } from '../storage.ts';
import type { NewFile } from './file_names.ts';
import { type Area, depthOf, type Occupied, RECEIPTS } from './occupants.ts';
import type { WriteRequest } from './request.ts';

const MARKER: Source = { text: '' };

function byFolder(files: readonly NewFile[], folderOf: (file: NewFile) => string): Map<string, NewFile[]> {
  const groups = new Map<string, NewFile[]>();
  for (const file of files) {
    const group = groups.get(folderOf(file)) ?? [];
    groups.set(folderOf(file), group);
    group.push(file);
  }
  return groups;
}

function folderChange(path: string, files: readonly NewFile[], staying: readonly string[]): Change {
  const sources = new Map<string, Source>([[SUCCESS_FILE, MARKER]]);
  for (const { folder, name, location } of files) {
    sources.set(below(at(folder, name), path), { location }).set(below(at(folder, SUCCESS_FILE), path), MARKER);
  }
  return { kind: 'folder', path, files: sources, keeps: staying.filter((name) => !sources.has(name)) };
}

/** The folders of those partitions that name a key on every level down to their last. */
export function namedFolders(area: Pick<Area, 'dataset' | 'partitions'>): string[] {
  return area.partitions.filter((values) => Object.keys(values).length === depthOf(area)).map(partitionPath);
}

/**
 * Puts new files in the place of all that the area held. A partition that gets no rows stays as an empty one, so that
 * its readers can tell "nothing" from "not yet".
 */
export function replacing(area: Area, old: readonly Occupied[], files: readonly NewFile[], keepReceipts: boolean) {
  const depth = depthOf(area);
  const groups = byFolder(files, (file) => file.folder.split('/').slice(0, depth).join('/'));
  const receipts = new Map(old.map(({ path, receipts }) => [path, keepReceipts ? receipts : []]));
  const withReceipts = [...receipts].flatMap(([path, kept]) => (kept.length > 0 ? [path] : []));
  const paths = new Set([...namedFolders(area), ...groups.keys(), ...withReceipts]);
  // Removals go first: where case is ignored, a folder that goes may be the very one that comes.
  return [
    ...old.filter(({ path }) => !paths.has(path)).map(({ path }): Change => ({ kind: 'remove', path })),
    ...[...paths].map((path) => folderChange(path, groups.get(path) ?? [], receipts.get(path) ?? [])),
  ];
}

/** Adds files. Several for one partition come as a whole new folder, so that no reader sees some of them. */
export function adding({ store, root }: Site, files: readonly NewFile[]): Promise<Change[]> {
  const changes = [...byFolder(files, (file) => file.folder)].map(async ([path, group]): Promise<Change> => {
    const present = await filesUnder(store, at(root, path), INNER_WORK_AREA);
    const [only] = group;
    if (!only || group.length > 1 || present.length === 0) return folderChange(path, group, present);
    return { kind: 'file', path: at(path, only.name), source: { location: only.location } };
  });
  return Promise.all(changes);
}

/** Where the proof of a write lies: in the deepest folder that holds all its rows, so that it goes when they go. */
export function receiptPath(dataset: BoundDataset, { fixed, writeId }: WriteRequest): string {
  const open = dataset.partitionBy.findIndex((key) => !Object.hasOwn(fixed, key.name));
  const home: PartitionValues = Object.fromEntries(Object.entries(fixed).slice(0, open < 0 ? undefined : open));
  return at(partitionPath(home), RECEIPTS, writeId);
}

/** The changes, and in the same commit one more small file. */
export function withFile(changes: readonly Change[], path: string, text: string): Change[] {
  const home = changes.find((change) => change.kind === 'folder' && isWithin(path, change.path));
  if (home?.kind !== 'folder') return [...changes, { kind: 'file', path, source: { text } }];
  const files = new Map(home.files).set(below(path, home.path), { text });
  return changes.map((change) => (change === home ? { ...home, files } : change));
}
