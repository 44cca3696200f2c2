import { isIntegral } from '../plan/types.ts';
import { isTimePart } from './declaration.ts';
import type { PartitionKey, PartitionValues } from './storage.ts';

const NULL_FOLDER = '__HIVE_DEFAULT_PARTITION__';

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that Spark and Hive escape.
const ESCAPED = /[\u0001-\u001f"#%'*/:=?\\\u007f{[\]^]/g;

/** One folder's name as Spark spells it, such as `city=a%2Fb`. */
export function folderName(key: string, value: string | null): string {
  const percent = (character: string): string =>
    `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return `${key}=${value ? value.replace(ESCAPED, percent) : NULL_FOLDER}`;
}

/** A partition's folders below its dataset, such as `dt=2024-03-10/hour=3`; empty for no keys. */
export function partitionPath(partition: PartitionValues): string {
  return Object.entries(partition)
    .map(([key, value]) => folderName(key, value))
    .join('/');
}

/** Spark leaves `é` as it is, and pyarrow and DuckDB write its UTF-8 bytes, so both are read. */
function decodeEscapes(run: string): string {
  try {
    return decodeURIComponent(run);
  } catch {
    return Buffer.from(run.replaceAll('%', ''), 'hex').toString('latin1');
  }
}

/** The key and value in a folder's name, or `undefined` if it is no partition folder. */
export function parseFolderName(name: string): { readonly key: string; readonly value: string | null } | undefined {
  const cut = name.indexOf('=');
  if (cut < 1) return undefined;
  const text = name.slice(cut + 1);
  const value = text === '' || text === NULL_FOLDER ? null : text.replace(/(%[0-9a-f]{2})+/gi, decodeEscapes);
  return { key: name.slice(0, cut), value };
}

const isNumbered = (key: PartitionKey): boolean =>
  isTimePart(key.kind) ? key.kind !== 'date' : key.column !== undefined && isIntegral(key.column.type);

/** The one spelling by which values are compared: `month=03` is `month=3`. */
export function canonicalValue(key: PartitionKey, value: string | null): string | null {
  return value !== null && isNumbered(key) ? value.replace(/^0+(?=\d)/, '') : value;
}

/** The names that a time key's folder may have, ours first. */
export function folderSpellings(key: PartitionKey, value: string): string[] {
  const padded = isNumbered(key) ? value.replace(/^\d(?!\d)/, '0$&') : value;
  return [...new Set([value, padded])].map((spelling) => folderName(key.name, spelling));
}

/** Whether a partition has each of the wanted values. */
export function partitionMatches(partition: PartitionValues, wanted: PartitionValues): boolean {
  return Object.entries(wanted).every(([key, value]) => partition[key] === value);
}

/** Orders values as people count: 10 comes after 9, and `v10` after `v9`. */
export function compareValues(a: string | null, b: string | null): number {
  const sortable = (value: string | null): string =>
    (value ?? '').replace(/\d+/g, (digits) => digits.padStart(40, '0'));
  const [x, y] = [sortable(a), sortable(b)];
  return x === y ? 0 : x < y ? -1 : 1;
}

export function comparePartitions(a: PartitionValues, b: PartitionValues): number {
  for (const [key, value] of Object.entries(a)) {
    const order = compareValues(value, b[key] ?? null);
    if (order !== 0) return order;
  }
  return 0;
}

/** Of the items that differ first in a `latest` key, those with its highest value. */
export function latestOnly<T extends { readonly partition: PartitionValues }>(
  keys: readonly PartitionKey[],
  items: readonly T[],
): readonly T[] {
  return keys.reduce((kept, key, level) => {
    if (key.kind !== 'latest') return kept;
    const parent = (item: T): string => JSON.stringify(keys.slice(0, level).map(({ name }) => item.partition[name]));
    const value = (item: T): string | null => item.partition[key.name] ?? null;
    const highest = new Map<string, string | null>();
    for (const item of kept) {
      if (compareValues(value(item), highest.get(parent(item)) ?? null) >= 0) highest.set(parent(item), value(item));
    }
    return kept.filter((item) => value(item) === highest.get(parent(item)));
  }, items);
}
