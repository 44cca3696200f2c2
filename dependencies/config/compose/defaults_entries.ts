import type { Faults } from '../faults.ts';
import type { ConfigFile } from '../files/config_file.ts';
import { childOf, isNull, type Node, textOf } from '../nodes.ts';

/** One option, several, or none. */
export type Choice = string | readonly string[] | null;

/** An item of a `defaults:` list: `path@package`, or with a choice, `optional override group@package: choice`. */
export interface Entry {
  readonly place: string;
  readonly path: string;
  readonly package: string | undefined;
  readonly choice?: Choice;
  readonly optional?: boolean;
  readonly override?: boolean;
}

export const SELF = '_self_';

export function splitPackage(key: string): Pick<Entry, 'path' | 'package'> {
  const [path = '', name] = key.split('@');
  return { path, package: name === '_here_' ? '' : name };
}

/** `undefined` for a value that picks no options. */
export function choiceOf(node: Node): Choice | undefined {
  if (node.kind === 'scalar') return isNull(node) ? null : textOf(node);
  const names = node.kind === 'list' ? node.items.map(choiceOf) : [undefined];
  return names.every((name) => typeof name === 'string') ? (names as string[]) : undefined;
}

function entryOf(item: Node): Entry | undefined {
  const { place } = item.origin;
  if (item.kind === 'scalar') return isNull(item) ? undefined : { place, ...splitPackage(textOf(item)) };
  const [[key, value] = [], more] = item.kind === 'map' ? item.entries : [];
  const choice = value && choiceOf(value);
  if (key === undefined || more || choice === undefined) return undefined;
  const keywords = key.split(/ +/);
  const group = splitPackage(keywords.pop() ?? '');
  if (keywords.some((word) => word !== 'optional' && word !== 'override')) return undefined;
  return { place, ...group, choice, optional: keywords.includes('optional'), override: keywords.includes('override') };
}

/** A file's `defaults:` list, without the entries that configure Hydra itself. */
export function entriesOf(file: ConfigFile, faults: Faults): Entry[] {
  const list = childOf(file.content, 'defaults');
  if (!list || isNull(list)) return [];
  if (list.kind !== 'list') {
    faults.add(list.origin.place, "'defaults' is a reserved name. It must be a list, with items like '- db: mysql'.");
    return [];
  }
  const entries = list.items.flatMap((item) => {
    const entry = entryOf(item);
    if (!entry) faults.add(item.origin.place, "A defaults item is a file's name, _self_, or 'group: option'.");
    return entry && !/^\/?hydra(\/|$)/.test(entry.path) ? [entry] : [];
  });
  const again = entries.filter(({ path }) => path === SELF)[1];
  if (again) faults.add(again.place, '_self_ is in this defaults list twice.');
  return entries;
}
