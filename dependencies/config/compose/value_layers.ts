// Layers 8 and 9: variables and the command line.
import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../errors/errors.ts';
import { nearest } from '../../errors/suggest.ts';
import { Faults } from '../faults.ts';
import { readJson } from '../files/read_json.ts';
import { Source } from '../files/source.ts';
import {
  childOf,
  childrenOf,
  dotted,
  isNull,
  isUnset,
  leavesOf,
  listNode,
  MOST_NESTING,
  mapChildren,
  type Node,
  type Origin,
  type Path,
  plainOf,
  scalarNode,
  wordsInKey,
} from '../nodes.ts';
import type { OverrideArgument, Variables } from '../request.ts';
import {
  childSpec,
  fieldsOf,
  type GroupSpec,
  hasDottedKeys,
  hasFormat,
  holdsScalar,
  nearestKey,
  type Spec,
} from '../schema/spec.ts';
import { isSensitive, looksSecret, MASK, type Secrets } from '../secrets.ts';
import { parseKey } from '../syntax/keys.ts';
import { type Override, parseOverride } from '../syntax/override.ts';
import { argumentScalar } from '../syntax/scalars.ts';
import { parseScalar, parseSequence } from '../syntax/values.ts';
import { variable } from '../variables.ts';
import type { Tree } from './merge.ts';
import { spellOut } from './shorthands.ts';

const VARIABLE_PREFIX = 'SUBMIT__';
const HYDRA_FUNCTION = /^\s*(range|choice|glob|interval|sort|shuffle|tag|int|float|str|bool|json_str)\(.*\)\s*$/s;

/** What a key on the command line names. */
interface Target {
  readonly path: Path;
  readonly node: Node | undefined;
  readonly spec: Spec | undefined;
  readonly sensitive: boolean;
  /** The first of its keys that neither the tree nor the schema has, with those that could stand there. */
  readonly stray: { readonly path: Path; readonly neighbours: readonly string[] } | undefined;
}

/** The value of an argument, read as the schema expects it. */
function parseValue(text: string, spec: Spec | undefined, origin: Origin, commasAreText: boolean): Node {
  if (holdsScalar(spec)) return parseScalar(text, origin);
  const nodes = parseSequence(text, origin).map(({ node }) => node);
  const [node = scalarNode('', origin), second] = nodes;
  if (hasFormat(spec, 'list') && (second || (node.kind === 'scalar' && !isNull(node) && !text.includes('${')))) {
    return listNode(text.trim() === '' ? [] : nodes, origin);
  }
  if (commasAreText || text.includes('://')) return second ? parseScalar(text, origin) : node;
  if (second || HYDRA_FUNCTION.test(text)) {
    throw new UsageError(
      'The value is ambiguous. For a list write [a,b], and for a text quote it: key="\'a,b\'". ' +
        'To run once for each of a,b or range(…), add --multirun.',
    );
  }
  return node;
}

/** A new key in a free map follows its neighbours: where they have dots, so has it. */
function joinsDottedKeys(map: Node | undefined, spec: Spec | undefined, words: Path): boolean {
  if (!hasFormat(spec, 'map') || spec.inner || map?.kind !== 'map' || map.entries.has(words[0] ?? '')) return false;
  return wordsInKey(map, words) === 1 && [...map.entries.keys()].some((key) => key.includes('.'));
}

const asFinal = (node: Node): Node => ({ ...mapChildren(node, asFinal), final: node.kind === 'scalar' });

/** Applies variables and arguments to the tree. */
export class ValueLayers {
  readonly #tree: Tree;
  readonly #spec: GroupSpec;
  readonly #secrets: Secrets;
  readonly #faults: Faults;

  constructor(tree: Tree, spec: GroupSpec, secrets: Secrets, faults: Faults) {
    this.#tree = tree;
    this.#spec = spec;
    this.#secrets = secrets;
    this.#faults = faults;
  }

  /** A variable's text is taken as it is: a password may hold quotes, backslashes and `${`. */
  layVariables(variables: Variables, withFields: boolean): void {
    const lay = (name: string, words: Path, text: string): void => {
      const origin: Origin = { place: `variable ${name}`, role: 'shared' };
      this.#faults.attempt(origin.place, () => {
        const { path, spec } = this.#target(words, true);
        const isScalar = holdsScalar(spec) || !(hasFormat(spec, 'list') || /^\s*[[{]/.test(text));
        this.#put(path, asFinal(isScalar ? argumentScalar(text, origin) : parseValue(text, spec, origin, true)), spec);
      });
    };
    for (const [path, { env }] of withFields ? fieldsOf(this.#spec) : []) {
      const text = env && variable(variables, env);
      if (env && text) lay(env, path, text);
    }
    const names = Object.keys(variables).filter((name) => name.startsWith(VARIABLE_PREFIX));
    for (const name of names.sort()) {
      const text = variables[name];
      if (text !== undefined) lay(name, name.slice(VARIABLE_PREFIX.length).split('__'), text);
    }
  }

  layArgument({ kind, text }: OverrideArgument): void {
    if (kind === 'conf-json') this.#layJson(text);
    else if (kind === 'remote') {
      const origin: Origin = { place: '--remote', role: 'added' };
      this.#tree.put(['engine', 'type'], scalarNode('spark', origin));
      this.#tree.put(['engine', 'remote'], scalarNode(text, origin));
    } else {
      const flag = kind === 'override' ? 'argument' : `--${kind}`;
      this.#faults.attempt(`${flag} ${text.replace(/=.*/s, '=…')}`, () => this.#layOverride(parseOverride(text), flag));
    }
  }

  #layJson(text: string): void {
    const own = new Faults();
    const parsed = readJson(new Source(text, '--conf-json', own));
    for (const fault of own.errors) this.#faults.add(undefined, fault);
    const origin: Origin = { place: '--conf-json', role: 'added' };
    const placed = (node: Node): Node => ({ ...mapChildren(node, placed), origin });
    if (parsed) this.#tree.lay(spellOut(placed(parsed), this.#spec));
  }

  #layOverride(override: Override, flag: string): void {
    const { key, head, value } = override;
    const isBare = flag === 'argument';
    const operation = override.operation === 'change' && !isBare ? 'set' : override.operation;
    const target = this.#target(flag === '--conf' ? ['engine', 'conf', key] : parseKey(key), false);
    const { path, node, spec, stray } = target;
    const meant = stray && nearestKey(this.#spec, stray.path, stray.neighbours);
    // A misspelt or enclosing key must not give a secret away either.
    const hides =
      target.sensitive ||
      looksSecret(key) ||
      /^\s*[[{].*:/s.test(value ?? '') ||
      (meant !== undefined && this.#target(meant.split('.'), false).sensitive);
    if (target.sensitive && value && !value.includes('${')) this.#secrets.add(value);
    const shown = value === undefined ? head : head + (hides ? (target.sensitive ? MASK : '…') : value);
    const mayAdd = operation === 'add' || operation === 'set' || head.startsWith('+');
    const origin: Origin = { place: `${flag} ${shown}`, role: mayAdd ? 'added' : 'changed' };

    this.#faults.attempt(origin.place, () => {
      if (stray && /[@/]/.test(key)) throw new UsageError(`There is no folder for the group ${key.split('@')[0]}.`);
      if (stray && !mayAdd) {
        const guess = meant === undefined ? '' : ` Did you mean '${meant}'?`;
        const add = operation === 'delete' ? '' : ` To add it, write +${shown}`;
        throw new UsageError(`Unknown key '${dotted(stray.path)}'.${guess}${add}`);
      }
      const valueSpec = operation === 'append' && !/^\s*\[/.test(value ?? '') ? childSpec(spec, '') : spec;
      const given = value === undefined ? scalarNode(null, origin) : parseValue(value, valueSpec, origin, !isBare);
      if (operation === 'delete') {
        if (!node) throw new UsageError(`Cannot delete ${dotted(path)}: nothing sets it.`);
        if (value !== undefined && !isDeepStrictEqual(plainOf(node), plainOf(given))) {
          throw new UsageError(`Cannot delete ${dotted(path)}: ${node.origin.place} gives it another value.`);
        }
      }
      const isTaken = node && node.origin.role !== 'default' && !isNull(node) && !isUnset(node);
      if (operation === 'add' && isTaken && given.kind === 'scalar') {
        const advice = `To change it, write ${shown.slice(1)}; to add or change it, +${shown}`;
        throw new UsageError(`${dotted(path)} is set already, at ${node.origin.place}. ${advice}`);
      }
      if (operation === 'change' && !mayAdd) this.#refuseNewKeys(given, target, shown);
      if (operation === 'append' || operation === 'replace' || operation === 'delete') given.directive = operation;
      else if (isUnset(given)) given.directive = 'replace';
      this.#put(path, given, spec);
    });
  }

  /** `a={b: 1}` changes `a.b`, which must exist like any other key. The schema's own groups are checked later. */
  #refuseNewKeys(given: Node, { path, node, spec }: Target, shown: string): void {
    if (spec || given.kind !== 'map' || node?.kind !== 'map' || node.entries.size === 0) return;
    for (const [inner] of leavesOf(given)) {
      const { stray } = this.#target([...path, ...inner], false);
      const parent = stray && this.#target(stray.path.slice(0, -1), false).node;
      if (!stray || parent?.kind !== 'map' || parent.entries.size === 0) continue;
      const meant = nearest(stray.path.at(-1) ?? '', stray.neighbours);
      const guess = meant === undefined ? '' : ` Did you mean '${meant}'?`;
      throw new UsageError(`Unknown key '${dotted(stray.path)}'.${guess} To add it, write +${shown}`);
    }
  }

  #put(path: Path, value: Node, spec: Spec | undefined): void {
    // A tree for Hydra may have a scalar of its own under a name that has a shorthand here.
    const held = path.length === 1 ? this.#tree.root.entries.get(path[0] ?? '') : undefined;
    this.#tree.put(path, held?.kind === 'scalar' ? value : spellOut(value, spec, path));
  }

  #target(words: Path, ignoresCase: boolean): Target {
    if (words.length > MOST_NESTING) throw new UsageError(`The key is nested more than ${MOST_NESTING} deep.`);
    const path: string[] = [];
    let node: Node | undefined = this.#tree.root;
    let spec: Spec | undefined = this.#spec;
    let [sensitive, isFree] = [false, false];
    let stray: Target['stray'];
    for (let rest = words; rest.length > 0; ) {
      const parent: Node | undefined = this.#tree.followed(node, path);
      const count: number =
        hasDottedKeys(spec) || joinsDottedKeys(parent, spec, rest) ? rest.length : wordsInKey(parent, rest);
      let key = dotted(rest.slice(0, count));
      rest = rest.slice(count);
      isFree = spec ? spec.kind === 'field' && !holdsScalar(spec) : isFree;
      if (!childOf(parent, key) && !(spec?.kind === 'group' && spec.children.has(key)) && !stray) {
        if (parent?.kind === 'list') {
          throw new UsageError(`${dotted(path)} is a list of ${parent.items.length}, so it has no item ${key}.`);
        }
        const declared = spec?.kind === 'group' ? spec.children.keys() : [];
        const neighbours = [...declared, ...[...(parent ? childrenOf(parent) : [])].map(([name]) => name)];
        const same = ignoresCase ? neighbours.find((name) => name.toLowerCase() === key.toLowerCase()) : undefined;
        if (same !== undefined) key = same;
        else if (ignoresCase && key === key.toUpperCase() && path[0] === 'datasets') key = key.toLowerCase();
        else if (!isFree || path[0] === 'vars') stray = { path: [...path, key], neighbours };
      }
      sensitive ||= isSensitive(spec, key);
      path.push(key);
      node = childOf(parent, key);
      spec = childSpec(spec, key);
    }
    return { path, node, spec, sensitive, stray };
  }
}
