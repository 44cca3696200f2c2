import { UsageError } from '../errors/errors.ts';
import { nearest } from '../errors/suggest.ts';
import type { Provenance } from './load_config.ts';
import {
  childOf,
  dotted,
  leavesOf,
  type Node,
  nodeAt,
  type Path,
  plainOf,
  textOf,
  versionsOf,
  wordsInKey,
} from './nodes.ts';
import { MASK, type Secrets } from './secrets.ts';
import { parseKey } from './syntax/keys.ts';

/** One layer's say on a key. */
export interface Setting {
  readonly place: string;
  readonly action: 'set' | 'append' | 'delete';
  /** As it was written, before interpolation. */
  readonly value: unknown;
}

export interface Explanation {
  readonly key: string;
  /** Absent for a key that was deleted. */
  readonly value?: unknown;
  /** The winner first, then all that it beat. */
  readonly settings: readonly Setting[];
}

export interface Difference {
  readonly key: string;
  /** One for each side; `null` where the key is absent. */
  readonly sides: readonly ({ readonly value: unknown; readonly place: string } | null)[];
}

// It says where a secret comes from, and has no room for a default that is one.
const HARMLESS_REFERENCE = /^\$\{((oc\.env|secret_file):)?[\w./-]+\}$/;

function written(node: Node, secrets: Secrets): unknown {
  return plainOf(node, (scalar) => {
    if (scalar.value === null) return null;
    const text = textOf(scalar);
    if (scalar.secret) return !scalar.final && HARMLESS_REFERENCE.test(text) ? secrets.mask(text) : MASK;
    return String(scalar.value) === text && secrets.mask(text) === text ? scalar.value : secrets.mask(text);
  });
}

/** Every value that stood at a path, the latest first, also inside maps that were replaced since. */
function historyOf(root: Node, path: Path): Node[] {
  return path.reduce(
    (parents: Node[], key) =>
      parents.flatMap((parent) => {
        const child = childOf(parent, key) ?? (parent.kind === 'map' ? parent.removed?.get(key) : undefined);
        return versionsOf(child);
      }),
    [root],
  );
}

function explainPath({ layers, values, secrets }: Provenance, path: Path): Explanation {
  const value = nodeAt(values, path);
  const history = [...new Set(historyOf(layers, path))];
  const current = nodeAt(layers, path);
  // The value came back as a default, or as part of a map that a reference stands for.
  if (value && !current) history.unshift(value);
  const settings = history.map((node): Setting => {
    const action = node.directive === 'append' || node.directive === 'delete' ? node.directive : 'set';
    const shown = node === value ? secrets.masked(node) : written(node, secrets);
    return { place: secrets.mask(node.origin.place), action, value: action === 'delete' ? null : shown };
  });
  return { key: dotted(path), ...(value && { value: secrets.masked(value) }), settings };
}

function pathOf(root: Node, key: string): Path {
  const path: string[] = [];
  for (let rest = parseKey(key); rest.length > 0; ) {
    const count = wordsInKey(nodeAt(root, path), rest);
    path.push(dotted(rest.slice(0, count)));
    rest = rest.slice(count);
  }
  return path;
}

/** Where each value at or below `key` came from, or each of the whole config. */
export function explain(provenance: Provenance, key?: string): Explanation[] {
  const { layers, values } = provenance;
  const path = key === undefined ? [] : pathOf(values, key);
  const node = nodeAt(values, path) ?? nodeAt(layers, path);
  if (node) {
    const paths = [...leavesOf(node, path)].map(([leaf]) => leaf).filter((leaf) => leaf.length > 0);
    return paths.map((leaf) => explainPath(provenance, leaf));
  }
  if (historyOf(layers, path).length > 0) return [explainPath(provenance, path)];
  const known = [...leavesOf(values)].flatMap(([leaf]) => leaf.map((_, at) => dotted(leaf.slice(0, at + 1))));
  const guess = nearest(String(key), new Set(known));
  throw new UsageError(`The config has no key '${key}'.${guess === undefined ? '' : ` Did you mean '${guess}'?`}`);
}

/** The keys whose values differ. Secrets are compared, and shown masked. */
export function differences(configs: readonly Provenance[]): Difference[] {
  const leaves = configs.map(
    ({ values }) => new Map([...leavesOf(values)].map(([path, node]) => [JSON.stringify(path), node])),
  );
  const mask = (text: string): string => configs.reduce((rest, { secrets }) => secrets.mask(rest), text);
  return [...new Set(leaves.flatMap((each) => [...each.keys()]))].flatMap((id) => {
    const nodes = leaves.map((each) => each.get(id));
    if (new Set(nodes.map((node) => node && JSON.stringify(plainOf(node)))).size === 1) return [];
    // An empty map differs from a filled one only by the keys that are listed anyway.
    if (nodes.every((node) => !node || node.kind === 'map')) return [];
    const sides = nodes.map((node, at) =>
      node ? { value: configs[at]?.secrets.masked(node), place: mask(node.origin.place) } : null,
    );
    return [{ key: dotted(JSON.parse(id)), sides }];
  });
}

/** The keys where a shared file beats one of the job's own. */
export function shadowedSettings({ layers }: Provenance): string[] {
  return [...leavesOf(layers)].flatMap(([path, node]) => {
    const own = versionsOf(node).find(({ origin }) => origin.role === 'own');
    const { role, place } = node.origin;
    if (!own || role !== 'shared' || node.directive === 'append' || place.startsWith('variable ')) return [];
    return [`${place}: This shared file shadows the job's own ${dotted(path)}, at ${own.origin.place}.`];
  });
}
