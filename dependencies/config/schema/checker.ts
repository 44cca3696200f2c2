import { nearest } from '../../errors/suggest.ts';
import type { Faults } from '../faults.ts';
import { type Interpolator, isUnknown, unknownValue } from '../interpolate/interpolator.ts';
import {
  childrenOf,
  dotted,
  isNull,
  isUnset,
  type MapNode,
  mapChildren,
  mapNode,
  type Node,
  nodeAt,
  nodeOf,
  type Origin,
  type Path,
  plainOf,
  textOf,
} from '../nodes.ts';
import { isSensitive, MASK, type Secrets } from '../secrets.ts';
import { complaintOf, expectation, readScalar } from './formats.ts';
import { childSpec, DEFAULT_ORIGIN, type FieldSpec, fieldsOf, type GroupSpec, holdsScalar, type Spec } from './spec.ts';

export interface CheckerOptions {
  readonly interpolator: Interpolator;
  readonly secrets: Secrets;
  readonly faults: Faults;
  readonly baseDir: string;
  /** Set to excuse the fields that a variable or a secret would fill; it gains their names. */
  readonly needs: Set<string> | undefined;
  /** What comes before a key in an override of it. */
  readonly prefix: string;
  /** What, if anything, to keep of a key that its group does not declare. */
  undeclared(node: Node, path: Path, group: GroupSpec): Node | undefined;
}

const MOST_SHOWN = 80;

/** Marks the values that a schema covers, before any refer to them. */
export function markDeclared(node: Node, spec: Spec | undefined, inside = false): void {
  const declared = inside || spec?.kind === 'field';
  if (node.kind === 'scalar' && declared) node.declared = true;
  for (const [key, child] of declared || spec ? childrenOf(node) : [])
    markDeclared(child, childSpec(spec, key), declared);
}

/** Gives each declared key its interpolated value, in the type that the schema decides. */
export class Checker {
  readonly #options: CheckerOptions;

  constructor(options: CheckerOptions) {
    this.#options = options;
  }

  /** Checks a whole config. A field that nothing sets is dealt with first, and so once, however many refer to it. */
  check(root: Node, spec: GroupSpec): MapNode {
    for (const [path, field] of fieldsOf(spec)) {
      const node = nodeAt(root, path);
      if (node && isUnset(node)) this.#options.interpolator.settle(node, this.#missing(field, path, node.origin, true));
    }
    return this.group(root, spec, []);
  }

  group(given: Node | undefined, spec: GroupSpec, path: Path): MapNode {
    const { interpolator, secrets, faults, undeclared } = this.#options;
    const node = given?.kind === 'scalar' && !isUnset(given) ? interpolator.resolve(given, path) : given;
    const result = mapNode([], node?.origin ?? DEFAULT_ORIGIN);
    if (node && node.kind !== 'map' && !isUnset(node)) {
      const keys = [...spec.children.keys()].join(', ');
      // It may have been meant for a secret among the keys, so it is not shown.
      const found = isNull(node) ? 'null' : node.kind === 'list' ? 'a list' : 'a single value';
      if (!isUnknown(node)) faults.add(node.origin.place, `${dotted(path)} must be a map of ${keys}, but is ${found}.`);
      return result;
    }
    const entries = node?.kind === 'map' ? node.entries : new Map<string, Node>();
    for (const [key, inner] of spec.children) {
      const child = entries.get(key);
      if (child && isSensitive(spec, key)) secrets.hide(child);
      const value = this.#value(child, inner, [...path, key], result.origin);
      if (value) result.entries.set(key, value);
    }
    const secretKeys = [...spec.children.keys()].filter((key) => isSensitive(spec, key));
    for (const [key, child] of entries) {
      const value = spec.children.has(key) ? undefined : undeclared(child, [...path, key], spec);
      if (!value) continue;
      // A secret under a misspelt key is still one.
      const meant = nearest(key, secretKeys);
      if (meant !== undefined) for (const each of [child, value]) secrets.hide(each);
      result.entries.set(key, value);
    }
    return result;
  }

  #value(node: Node | undefined, spec: Spec, path: Path, parent: Origin): Node | undefined {
    if (spec.kind === 'group') return this.group(node, spec, path);
    const given = node ?? (spec.default === undefined ? undefined : nodeOf(spec.default, DEFAULT_ORIGIN));
    if (!given && spec.optional) return undefined;
    if (!given || isUnset(given)) return this.#missing(spec, path, given?.origin ?? parent, given !== undefined);
    const value = this.#options.interpolator.resolve(given, path);
    if (isUnknown(value)) return this.#standIn(value, spec);
    if (!isNull(value)) return this.#field(value, spec, path);
    if (spec.nullable || (spec.format === '*' && !spec.required)) return value;
    return spec.optional ? undefined : this.#wrong(value, path, expectation(spec));
  }

  /** Code that reads the settings of a config without its secrets still needs values of the right type. */
  #standIn(value: Node, spec: FieldSpec): Node | undefined {
    if (spec.format === 'string' || spec.format === 'path' || spec.format === 'url') return value;
    if (spec.default === undefined) return spec.optional ? undefined : value;
    const fallback = nodeOf(spec.default, value.origin);
    return isNull(fallback) || JSON.stringify(spec.default).includes('${') ? fallback : this.#field(fallback, spec, []);
  }

  #missing(spec: FieldSpec, path: Path, origin: Origin, isMarked: boolean): Node {
    const { needs, faults, prefix } = this.#options;
    const key = dotted(path);
    if (needs && (spec.env || spec.sensitive === true)) needs.add(spec.env ? `variable ${spec.env}` : `key ${key}`);
    else {
      const what = `${key}${spec.doc ? ` (${spec.doc})` : ''} is ${isMarked && origin.role !== 'default' ? 'mandatory (???)' : 'required'}`;
      const how = `Set it in a config file, ${spec.env ? `in the variable ${spec.env}, ` : ''}or with ${prefix}${key}=VALUE.`;
      faults.add(origin.role === 'default' ? undefined : origin.place, `${what}, and nothing sets it. ${how}`);
    }
    return unknownValue('', origin);
  }

  #field(node: Node, spec: FieldSpec, path: Path): Node {
    const { format, inner } = spec;
    const { secrets, faults, baseDir } = this.#options;
    if (spec.required && node.kind === 'scalar' && node.value === '') return this.#wrong(node, path, 'given');
    if (format === '*') return node;
    if (format === 'list' || format === 'map') {
      if (node.kind !== format) return this.#wrong(node, path, expectation(spec));
      return mapChildren(node, (child, key) => {
        if (isSensitive(spec, key)) secrets.hide(child);
        return (inner && this.#value(child, inner, [...path, key], child.origin)) ?? child;
      });
    }
    if (typeof format === 'function') {
      const value = node.kind === 'scalar' ? { ...node, value: this.#likeDefault(node, spec) } : node;
      const complaint = complaintOf(format, plainOf(value));
      if (complaint !== undefined) faults.add(node.origin.place, `${dotted(path)}: ${complaint}`);
      return value;
    }
    const value = node.kind === 'scalar' ? readScalar(node, format, baseDir) : undefined;
    if (node.kind === 'scalar' && value !== undefined) return { ...node, value };
    const guess = typeof format === 'object' && node.kind === 'scalar' && nearest(textOf(node), format.map(String));
    return this.#wrong(node, path, expectation(spec), guess && !node.secret ? ` Did you mean '${guess}'?` : '');
  }

  /** A function says nothing of its type, so the default does. */
  #likeDefault(node: Node & { kind: 'scalar' }, spec: FieldSpec) {
    if (holdsScalar(spec)) return textOf(node);
    const type = typeof spec.default;
    return (type === 'number' || type === 'boolean' ? readScalar(node, type, '') : undefined) ?? node.value;
  }

  #wrong(node: Node, path: Path, expected: string, advice = ''): Node {
    const { secrets, faults } = this.#options;
    let shown = `a ${node.kind}`;
    if (node.kind === 'scalar') {
      const text = node.secret ? MASK : secrets.mask(textOf(node));
      shown = `'${text.length > MOST_SHOWN ? `${text.slice(0, MOST_SHOWN)}…` : text}'`;
      if (node.value === null || node.value === '') shown = node.value === null && node.text !== '' ? 'null' : 'empty';
    }
    faults.add(node.origin.place, `${dotted(path)} must be ${expected}, but is ${shown}.${advice}`);
    return unknownValue('', node.origin);
  }
}
