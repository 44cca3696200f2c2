import { nearest } from '../../errors/suggest.ts';
import type { Faults } from '../faults.ts';
import type { Interpolator } from '../interpolate/interpolator.ts';
import { dotted, leavesOf, mapNode, type Node, type Path, type Role, versionsOf } from '../nodes.ts';
import { type GroupSpec, nearestKey } from './spec.ts';

export interface UndeclaredOptions {
  readonly root: GroupSpec;
  /** The top-level keys under which every key must be declared; `all` for a config that is nobody else's. */
  readonly closed: ReadonlySet<string> | 'all';
  /** The job has no schema, so every other key is its own. */
  readonly keepsAll: boolean;
  readonly interpolator: Interpolator;
  readonly faults: Faults;
}

export interface IgnoredKey {
  readonly key: string;
  readonly place: string;
}

const MOST_LISTED = 12;

const rolesOf = (node: Node): Role[] => versionsOf(node).map(({ origin }) => origin.role);

function addedPart(node: Node): Node | undefined {
  if (node.kind !== 'map' || node.entries.size === 0) return rolesOf(node).includes('added') ? node : undefined;
  const entries = [...node.entries].flatMap(([key, child]) => {
    const part = addedPart(child);
    return part ? [[key, part] as const] : [];
  });
  return entries.length > 0 ? mapNode(entries, node.origin) : undefined;
}

/** Decides on the keys that no schema declares: an error, a warning, the job's after all, or another job's. */
export class UndeclaredKeys {
  readonly #options: UndeclaredOptions;
  readonly #waiting: { node: Node; path: Path; group: GroupSpec }[] = [];

  constructor(options: UndeclaredOptions) {
    this.#options = options;
  }

  /** The part of the key's value that reaches the job. */
  readonly take = (node: Node, path: Path, group: GroupSpec): Node | undefined => {
    const { closed, keepsAll, interpolator, faults } = this.#options;
    const [name = '', { place }] = [path.at(-1), node.origin];
    const [first = '', ...rest] = name.split('.');
    if (rest.length > 0 && group.children.has(first)) {
      faults.add(place, `'${name}' is one key with dots in its name. Nest it: ${first}: { ${dotted(rest)}: … }`);
      return undefined;
    }
    if (closed === 'all' || closed.has(path[0] ?? '')) {
      faults.add(place, this.#unknown(path, group));
      return undefined;
    }
    const kept = keepsAll ? node : addedPart(node);
    if (!keepsAll) this.#waiting.push({ node, path, group });
    const meant = kept && this.#nearMiss(node, path, group);
    if (meant) faults.warn(place, `'${dotted(path)}' is not a declared key. Did you mean '${meant}'?`);
    return kept && interpolator.resolve(kept, path);
  };

  /** Once all else is interpolated, it is known which keys others refer to. Gives those that did nothing. */
  finish(): IgnoredKey[] {
    const { interpolator, faults } = this.#options;
    return this.#waiting.flatMap(({ node, path, group }) => {
      const ignored: IgnoredKey[] = [];
      for (const [leafPath, leaf] of leavesOf(node, path)) {
        const [roles, isUsed] = [rolesOf(leaf), interpolator.wasUsed(leaf)];
        const strict = versionsOf(leaf).find(({ origin }) => origin.role === 'own' || origin.role === 'changed');
        const isExcused = roles.includes('shared') ? isUsed : !roles.includes('own') && roles.includes('added');
        if (strict && !isExcused) {
          const advice = isUsed ? ' A value that only others refer to belongs under vars.' : '';
          const place = node.origin.role === 'own' ? node.origin.place : strict.origin.place;
          faults.add(place, this.#unknown(path, group) + advice);
        } else if (!isUsed) ignored.push({ key: dotted(leafPath), place: leaf.origin.place });
      }
      const meant = ignored.length > 0 && this.#nearMiss(node, path, group);
      if (meant) faults.warn(node.origin.place, `This job ignores '${dotted(path)}'. Did you mean '${meant}'?`);
      return ignored;
    });
  }

  /** `dataset` and `logs` are fine names for a job's keys, so one is taken for a section only if its content is. */
  #nearMiss(node: Node, path: Path, group: GroupSpec): string | undefined {
    const { closed } = this.#options;
    const meant = nearest(path.at(-1) ?? '', group.children.keys());
    if (meant === undefined) return undefined;
    if (path.length === 1 && closed !== 'all' && closed.has(meant)) {
      const section = group.children.get(meant);
      const fields = section?.kind === 'field' ? section.inner : section;
      const depth = section?.kind === 'field' ? 1 : 0;
      const fits = ([keys]: readonly [Path, Node]): boolean =>
        fields?.kind === 'group' && fields.children.has(keys[depth] ?? '');
      if (![...leavesOf(node)].some(fits)) return undefined;
    }
    return dotted([...path.slice(0, -1), meant]);
  }

  #unknown(path: Path, group: GroupSpec): string {
    const { root, closed } = this.#options;
    const meant = nearestKey(root, path, group.children.keys());
    if (meant !== undefined) return `Unknown key '${dotted(path)}'. Did you mean '${meant}'?`;
    const names = [...group.children.keys()].filter((name) => group !== root || closed === 'all' || !closed.has(name));
    const listed = names.slice(0, MOST_LISTED).join(', ') + (names.length > MOST_LISTED ? ' and more' : '');
    return `Unknown key '${dotted(path)}'. ${names.length > 0 ? `Known here: ${listed}.` : 'The job declares none.'}`;
  }
}
