import { UsageError } from '../../errors/errors.ts';
import { nearest, unknownName } from '../../errors/suggest.ts';
import { ConfigError, type Faults } from '../faults.ts';
import {
  childOf,
  childrenOf,
  dotted,
  isNull,
  isUnset,
  MOST_NESTING,
  MOST_VALUES,
  mapChildren,
  type Node,
  type Origin,
  type Path,
  type ScalarNode,
  scalarNode,
  textOf,
  wordsInKey,
} from '../nodes.ts';
import { LEAST_DISTINCT, type Secrets } from '../secrets.ts';
import { parseReference } from '../syntax/keys.ts';
import { type Part, parseTemplate, splitCall } from '../syntax/template.ts';
import { parseSequence } from '../syntax/values.ts';
import { pythonText } from './python_text.ts';

/** What a resolver such as `oc.env` is given. Arguments are interpolated only when it asks for them. */
export interface Call {
  readonly origin: Origin;
  readonly count: number;
  argument(at: number): Node | undefined;
  /** The value of a key, if it has one. */
  select(reference: string): Node | undefined;
  interpolate(node: Node): Node;
}

export type Resolver = (call: Call) => Node;

export interface InterpolatorOptions {
  /** Where references are looked up, in this order. */
  readonly roots: readonly Node[];
  /** Has the keys that none of the roots has. */
  readonly outer?: Interpolator;
  readonly resolvers: ReadonlyMap<string, Resolver>;
  readonly secrets: Secrets;
  readonly faults: Faults;
  /** Lets a quoted `{{ … }}` in a file pass, as Hydra does. */
  readonly allowsTemplates: boolean;
}

interface Located {
  readonly node: Node;
  readonly path: Path;
}

const MOST_CHAIN = 300;
const MOST_CHARACTERS = 32_000_000;
const UNRENDERED = /(?<!\\)\{\{[^{}]{0,200}\}\}/;

export const finalText = (text: string, origin: Origin): ScalarNode => ({ ...scalarNode(text, origin), final: true });

export const unknownValue = (text: string, origin: Origin): ScalarNode => ({
  ...finalText(text, origin),
  unknown: true,
});

export const isUnknown = (node: Node): boolean => node.kind === 'scalar' && node.unknown === true;

/** Resolves values on demand, each once, so that one which the job does not get cannot fail it. */
export class Interpolator {
  /** The keys that references have named. */
  readonly referred = new Set<string>();
  readonly #options: InterpolatorOptions;
  readonly #done = new Map<Node, Node>();
  readonly #open = new Map<Node, Path>();
  readonly #extents = new Map<Node, { size: number; height: number }>();
  /** References that are being followed, and those that were, without being resolved themselves. */
  readonly #followed = new Set<Node>();
  readonly #passed = new Set<Node>();
  #characters = 0;

  constructor(options: InterpolatorOptions) {
    this.#options = options;
  }

  wasUsed(node: Node): boolean {
    return this.#done.has(node) || this.#passed.has(node);
  }

  /** Decides a value from outside, before anything refers to it. */
  settle(node: Node, value: Node): void {
    this.#done.set(node, value);
  }

  /** The value with nothing left to interpolate. What fails is reported, and comes back as unknown. */
  resolve(node: Node, path: Path): Node {
    const known = this.#done.get(node);
    if (known) return known;
    if (node.final && node.kind !== 'scalar') return node;
    const { origin } = node;
    const work = (): Node => {
      if (node.kind === 'scalar') return this.#scalar(node, path);
      return { ...mapChildren(node, (child, key) => this.resolve(child, [...path, key])), final: true };
    };
    const isPlain = node.kind === 'scalar' && (typeof node.value !== 'string' || !/\$\{|\{\{|^\?/.test(node.value));
    const attempt = (): Node | undefined =>
      this.#options.faults.attempt(origin.place, () => this.#guarded({ node, path }, work), `${dotted(path)}: `);
    // A circle is reported by the value that closes it, and not once more by the one where it began.
    const value = isPlain
      ? { ...node, final: true }
      : this.#open.has(node)
        ? this.#guarded({ node, path }, work)
        : (attempt() ?? unknownValue('', origin));
    if (node.secret) this.#options.secrets.hide(value);
    this.#measure(value, path);
    this.#done.set(node, value).set(value, value);
    return value;
  }

  #guarded<T>({ node, path }: Located, work: () => T): T {
    if (this.#open.has(node)) {
      const circle = [...this.#open.values()].slice([...this.#open.keys()].indexOf(node));
      const keys = new Set(circle.map(dotted));
      throw new UsageError(`References go in a circle: ${[...keys, dotted(path)].join(' -> ')}.`);
    }
    if (this.#open.size > MOST_CHAIN) refuse(node, path, `References lead through more than ${MOST_CHAIN} values.`);
    this.#open.set(node, path);
    try {
      return work();
    } finally {
      this.#open.delete(node);
    }
  }

  /** References share their target, so a small file can stand for a huge tree. */
  #measure(node: Node, path: Path): { size: number; height: number } {
    if (node.kind === 'scalar') return { size: 1 + (textOf(node).length >> 6), height: 0 };
    const extent = this.#extents.get(node) ?? { size: 1, height: 0 };
    if (this.#extents.has(node)) return extent;
    for (const [, child] of childrenOf(node)) {
      const { size, height } = this.#measure(child, path);
      extent.size += size;
      extent.height = Math.max(extent.height, height + 1);
    }
    if (extent.size > MOST_VALUES || extent.height > 2 * MOST_NESTING) {
      refuse(node, path, `References make it larger than ${MOST_VALUES} values, or deeper than ${2 * MOST_NESTING}.`);
    }
    this.#extents.set(node, extent);
    return extent;
  }

  #scalar(node: ScalarNode, path: Path): Node {
    if (isUnset(node)) throw new UsageError(`It is mandatory (???), and nothing sets it. Add ${dotted(path)}=VALUE.`);
    let text = textOf(node);
    const isFromFile = node.origin.role === 'shared' && !node.final;
    if (!(this.#options.allowsTemplates && isFromFile) && node.origin.role !== 'default' && !node.secret) {
      const template = UNRENDERED.exec(text)?.[0];
      if (template !== undefined) {
        throw new UsageError(`${template} is a template that nothing has rendered. If it is meant so, write \\{{.`);
      }
      text = text.replaceAll('\\{{', '{{');
    }
    if (node.final) return { ...node, value: text };
    const parts = parseTemplate(text);
    const [only] = parts;
    if (parts.length !== 1 || typeof only !== 'object') return this.#joined(parts, node, path);
    return { ...this.#evaluate(only.inner, node, path), origin: node.origin, beaten: undefined };
  }

  #joined(parts: readonly Part[], at: ScalarNode, path: Path): ScalarNode {
    const result = { ...finalText('', at.origin), declared: at.declared === true };
    let text = '';
    for (const part of parts) {
      const value = typeof part === 'string' ? finalText(part, at.origin) : this.#evaluate(part.inner, at, path);
      if (at.declared && typeof part !== 'string' && (value.kind !== 'scalar' || isNull(value))) {
        throw new UsageError(`\${${part.inner}} is ${isNull(value) ? 'null' : `a ${value.kind}`}, not part of a text.`);
      }
      const piece = value.kind === 'scalar' && (at.declared || value.declared) ? textOf(value) : pythonText(value);
      this.#characters += piece.length;
      if (this.#characters > MOST_CHARACTERS)
        refuse(at, path, `Interpolation makes over ${MOST_CHARACTERS} characters.`);
      if (isUnknown(value)) result.unknown = true;
      // A longer secret is found and masked wherever it stands, which leaves the rest of the text readable.
      if (value.secret && (piece.length < LEAST_DISTINCT || value.kind !== 'scalar' || piece !== textOf(value)))
        result.secret = true;
      text += piece;
    }
    result.value = text;
    if (result.secret) this.#options.secrets.hide(result);
    return result;
  }

  #evaluate(inner: string, at: ScalarNode, path: Path): Node {
    const call = splitCall(inner);
    const name = this.#joined(parseTemplate(call?.name ?? inner.trim()), { ...at, declared: false }, path);
    if (name.unknown) return unknownValue(`\${${inner}}`, at.origin);
    const key = textOf(name);
    if (!call) {
      const found = this.#valueAt(parseReference(key, path), false);
      if (found) return found;
      throw new UsageError(at.secret ? 'It refers to a key that is not there.' : this.#noSuchKey(key, path));
    }
    const { resolvers } = this.#options;
    const resolver = resolvers.get(key);
    if (!resolver && at.secret) throw new UsageError('It names a resolver that does not exist.');
    if (!resolver) throw new UsageError(unknownName('resolver', key, [...resolvers.keys()]));
    const given = call.rest.trim() === '' ? [] : parseSequence(call.rest, at.origin).map(({ node }) => node);
    const interpolate = (node: Node): Node => {
      if (node.kind !== 'scalar') return { ...mapChildren(node, interpolate), final: true };
      if (typeof node.value !== 'string' || !node.value.includes('${')) return { ...node, final: true };
      return this.#guarded({ node, path }, () => this.#scalar({ ...node, declared: at.declared === true }, path));
    };
    return resolver({
      origin: at.origin,
      count: given.length,
      argument: (index) => given[index] && interpolate(given[index]),
      select: (reference) => this.#valueAt(parseReference(reference, path), true),
      interpolate,
    });
  }

  #valueAt(words: Path, skipsUnset: boolean): Node | undefined {
    const [found, { outer }] = [this.#locate(words), this.#options];
    if (!found) return outer ? outer.#valueAt(words, skipsUnset) : undefined;
    this.referred.add(dotted(found.path));
    return skipsUnset && isUnset(found.node) ? undefined : this.resolve(found.node, found.path);
  }

  #locate(words: Path): Located | undefined {
    for (const root of this.#options.roots) {
      const { rest, ...reached } = this.#walk(root, words);
      if (rest.length === 0) return reached;
    }
    return undefined;
  }

  /** Goes as far along `words` as the tree does. */
  #walk(root: Node, words: Path): Located & { rest: Path } {
    let here: Located = { node: root, path: [] };
    let rest = words;
    while (rest.length > 0) {
      here = this.#entered(here);
      if (isUnknown(here.node)) return { ...here, rest: [] };
      const count = wordsInKey(here.node, rest);
      const key = dotted(rest.slice(0, count));
      const node = childOf(here.node, key);
      if (!node) break;
      here = { node, path: [...here.path, key] };
      rest = rest.slice(count);
    }
    return { ...here, rest };
  }

  /** Follows a plain reference without resolving all of its target, part of which may be what is being asked for. */
  #entered(here: Located): Located {
    const { node, path } = here;
    if (node.kind !== 'scalar' || node.final || !textOf(node).includes('${')) return here;
    const reference = /^\$\{([^:${}]+)\}$/.exec(textOf(node))?.[1];
    const follow = (key: string): Located | undefined => {
      const target = this.#locate(parseReference(key.trim(), path));
      return target && this.#entered(target);
    };
    // Where references go in a circle, resolving the value reports it.
    const canFollow = reference !== undefined && !node.secret && !this.#followed.has(node);
    let target: Located | undefined;
    if (canFollow && this.#followed.size < MOST_CHAIN) {
      this.#followed.add(node);
      try {
        target = follow(reference);
      } finally {
        this.#followed.delete(node);
      }
    }
    if (target) this.#passed.add(node);
    return target ?? { node: this.resolve(node, path), path };
  }

  #noSuchKey(reference: string, from: Path): string {
    const guesses = this.#options.roots.flatMap((root) => {
      const { node, path, rest } = this.#walk(root, parseReference(reference, from));
      const guess = nearest(rest[0] ?? '', node.kind === 'map' ? node.entries.keys() : []);
      return guess === undefined ? [] : [`\${${dotted([...path, guess, ...rest.slice(1)])}}`];
    });
    if (/^[A-Z][A-Z\d_]*$/.test(reference)) guesses.push(`the variable, \${oc.env:${reference}}`);
    if (reference === 'env' || reference === 'job') guesses.unshift(`\${run:${reference}}`);
    return `\${${reference}} refers to a key that is not there.${guesses[0] ? ` Did you mean ${guesses[0]}?` : ''}`;
  }
}

function refuse({ origin }: Node, path: Path, message: string): never {
  throw new ConfigError([`${origin.place}: ${dotted(path) || 'The config'}: ${message}`]);
}
