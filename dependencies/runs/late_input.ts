import type { InputRecord } from '../datasets/ledger.ts';
import { parseFolderName } from '../datasets/partition_paths.ts';
import type { Store, StoreEntry } from '../datasets/stores/store.ts';
import { type StorageSettings, schemeOf, storeOf } from '../datasets/stores/store_of.ts';
import { messageOf } from '../errors/errors.ts';
import type { Logger } from '../logs/logger.ts';
import type { StartedRecord } from './record.ts';

/** The keys and values in a partition's path. */
type Wanted = ReadonlyMap<string, string | null>;

const unpadded = (value: string | null): string | null => value?.replace(/^0+(?=\d)/, '') ?? null;

function keysOf(path: string): Wanted {
  const folders = path.split('/').flatMap((name) => parseFolderName(name) ?? []);
  return new Map(folders.map(({ key, value }) => [key, unpadded(value)]));
}

function overlap(a: string, b: string): boolean {
  const other = keysOf(b);
  return [...keysOf(a)].every(([key, value]) => !other.has(key) || other.get(key) === value);
}

/** The data files and folders of one partition, wherever its keys lie among the dataset's levels. */
async function entriesOf(list: Store['list'], folder: string, wanted: Wanted): Promise<StoreEntry[]> {
  const visible = (await list(folder)).filter(({ name }) => !/^[._]/.test(name));
  const found = visible.map(async (entry) => {
    if (!entry.isFolder) return wanted.size === 0 ? [entry] : [];
    const { key = '', value = null } = parseFolderName(entry.name) ?? {};
    if (wanted.has(key) && wanted.get(key) !== unpadded(value)) return [];
    const left = new Map([...wanted].filter(([name]) => name !== key));
    return [...(left.size === 0 ? [entry] : []), ...(await entriesOf(list, `${folder}/${entry.name}`, left))];
  });
  return (await Promise.all(found)).flat();
}

/** A file keeps its time when it is moved into place, so its own time is only one of the signs. */
function hasArrived(entries: readonly StoreEntry[], input: InputRecord, asked: string, run: StartedRecord): boolean {
  const timesOf = (folders: boolean): number[] =>
    entries.filter(({ isFolder }) => isFolder === folders).map(({ modified }) => modified.getTime());
  const files = timesOf(false);
  // Input that has since been cleared away is no reason to run again.
  if (files.length === 0) return false;
  const newestRead = input.modified === null ? undefined : Date.parse(input.modified);
  const known = Math.max(Date.parse(run.started_at), newestRead ?? 0);
  const wasAbsent = asked !== '' && !input.partitions.some((partition) => overlap(partition, asked));
  const wasReplaced = newestRead !== undefined && files.every((time) => time > newestRead);
  const hasNewName = timesOf(true).some((time) => time > Date.parse(run.finished_at));
  return wasAbsent || wasReplaced || hasNewName || files.some((time) => time > known);
}

/** Gives the function that names an input which arrived after a run. It lists each folder once, for all runs. */
export function lateInputFinder(
  settings: StorageSettings,
  logger: Pick<Logger, 'warn'>,
): (run: StartedRecord) => Promise<string | undefined> {
  const listings = new Map<string, Promise<readonly StoreEntry[]>>();
  const listAfresh = async (location: string): Promise<readonly StoreEntry[]> => {
    const store = await storeOf(location, settings);
    const entries = (await store?.list(location)) ?? [];
    const file = entries.length === 0 ? await store?.stat(location) : undefined;
    return file && !file.isFolder ? [file] : entries;
  };
  const list = (location: string): Promise<readonly StoreEntry[]> => {
    const listing =
      listings.get(location) ??
      listAfresh(location).catch((error: unknown) => {
        logger.warn(`Could not look for late input in ${location}: ${messageOf(error)}`);
        return [];
      });
    listings.set(location, listing);
    return listing;
  };

  return async (run) => {
    for (const input of run.inputs) {
      const isTable = schemeOf(input.location) === undefined && !/^([A-Za-z]:)?\//.test(input.location);
      const written = run.outputs
        .filter(({ location }) => location === input.location)
        .flatMap(({ partitions }) => (partitions.length > 0 ? partitions : ['']));
      for (const asked of input.asked.length > 0 ? input.asked : ['']) {
        if (isTable || written.some((partition) => overlap(partition, asked))) continue;
        const entries = await entriesOf(list, input.location, keysOf(asked));
        if (hasArrived(entries, input, asked, run)) return `${input.dataset} ${asked}`.trimEnd();
      }
    }
    return undefined;
  };
}
