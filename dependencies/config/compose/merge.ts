import type { Faults } from '../faults.ts';
import {
  childOf,
  copyOf,
  dotted,
  isNull,
  isUnset,
  type MapNode,
  mapNode,
  type Node,
  nodeAt,
  type Path,
} from '../nodes.ts';
import { parseReference } from '../syntax/keys.ts';

const SOLE_REFERENCE = /^\$\{\s*(\.*[^\s.:${}][^\s:${}]*)\s*\}$/;
const MOST_HOPS = 20;

/** The merged layers so far. */
export class Tree {
  readonly root: MapNode = mapNode([], { place: 'default', role: 'default' });
  readonly #faults: Faults;

  constructor(faults: Faults) {
    this.#faults = faults;
  }

  /** Lays a map over the tree, which takes its nodes for its own. */
  lay(layer: Node): void {
    if (layer.kind === 'map') this.#merge(this.root, { ...layer, directive: undefined }, []);
    else this.#faults.add(layer.origin.place, "The top of a config must be keys and values, written 'key: value'.");
  }

  /** Lays a value over the one at `path`, which may lead through lists. */
  put(path: Path, value: Node): void {
    const descend = (low: Node | undefined, depth: number): Node => {
      const key = path[depth];
      if (key === undefined) return this.#merge(low, value, path);
      const held = this.#opened(low, path.slice(0, depth));
      const parent = held && held.kind !== 'scalar' ? held : { ...mapNode([], value.origin), beaten: low };
      const child = descend(childOf(parent, key), depth + 1);
      if (parent.kind === 'map') setEntry(parent, key, child);
      else parent.items.splice(Number(key), 1, ...(child.directive === 'delete' ? [] : [child]));
      return parent;
    };
    descend(this.root, 0);
  }

  /** The map or list that a value such as `${a.b}` refers to at present, else the value itself. */
  followed(node: Node | undefined, path: Path): Node | undefined {
    let [target, at] = [node, path];
    for (let hops = 0; hops < MOST_HOPS && target?.kind === 'scalar' && !target.final; hops++) {
      const reference = SOLE_REFERENCE.exec(String(target.value))?.[1];
      const next = reference && this.#faults.attempt(target.origin.place, () => parseReference(reference, at));
      if (!next) break;
      [target, at] = [nodeAt(this.root, next), next];
    }
    return target && target.kind !== 'scalar' ? target : node;
  }

  /** A change inside a value that refers to a map or list changes a copy of that. */
  #opened(node: Node | undefined, path: Path): Node | undefined {
    const target = this.followed(node, path);
    return target && target !== node ? { ...copyOf(target), beaten: node } : node;
  }

  #merge(low: Node | undefined, high: Node, path: Path): Node {
    if (high.directive === 'append') return this.#append(low, high, path);
    if (high.kind === 'map' && high.directive !== 'delete') {
      const held = high.directive === 'replace' ? undefined : this.#opened(low, path);
      const map = held?.kind === 'map' ? held : { ...mapNode([], high.origin), directive: high.directive, beaten: low };
      for (const [key, child] of high.entries) {
        setEntry(map, key, this.#merge(map.entries.get(key), child, [...path, key]));
      }
      return map;
    }
    if (low && high.directive === undefined) {
      // As in Hydra, `???` leaves a value from another file alone.
      if (isUnset(high) && low.origin.role !== 'default') return low;
      if (low.kind === 'map' && high.kind === 'scalar' && high.text === '') {
        if (low.entries.size > 0) this.#faults.add(high.origin.place, wipes(dotted(path)));
        return low;
      }
    }
    high.beaten = low;
    return high;
  }

  #append(low: Node | undefined, high: Node, path: Path): Node {
    const held = this.#opened(low, path);
    if (held && held.kind !== 'list' && !isNull(held) && !isUnset(held)) {
      this.#faults.add(high.origin.place, `Cannot append to ${dotted(path)}: ${held.origin.place} made it no list.`);
      return held;
    }
    const added = high.kind === 'list' ? high.items : [{ ...high, directive: undefined }];
    const items = [...(held?.kind === 'list' ? held.items : []), ...added];
    return { kind: 'list', items, origin: high.origin, directive: 'append', beaten: low };
  }
}

const wipes = (key: string): string =>
  `${key} has nothing after its colon, which would wipe the map that it holds. ` +
  'Remove the line, or say so with !delete or null.';

function setEntry(map: MapNode, key: string, node: Node): void {
  node.beaten ??= map.removed?.get(key);
  map.removed?.delete(key);
  if (node.directive !== 'delete') {
    map.entries.set(key, node);
    return;
  }
  map.entries.delete(key);
  map.removed = (map.removed ?? new Map()).set(key, node);
}
