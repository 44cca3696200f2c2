/**
 * Who set a value, which decides what happens to a key that the job does not declare. `own` is one of the job's own
 * files, `changed` a plain `k=v`, and `added` an argument that may add keys.
 */
export type Role = 'default' | 'shared' | 'own' | 'changed' | 'added';

export interface Origin {
  /** Such as `configs/config.yaml:3` or `argument rows=5`. */
  readonly place: string;
  readonly role: Role;
}

export type Directive = 'append' | 'replace' | 'delete';
export type Primitive = string | number | boolean | null;

interface Common {
  origin: Origin;
  directive?: Directive | undefined;
  /** What this took the place of. */
  beaten?: Node | undefined;
  secret?: boolean;
  /** It holds no interpolation, whatever it looks like. */
  final?: boolean;
}

export interface ScalarNode extends Common {
  readonly kind: 'scalar';
  value: Primitive;
  /** How a value that is no string was written: `1.10`, `no`, or nothing at all after `key:`. */
  text?: string | undefined;
  /** A schema covers it, so inside a text it is spelt as it was written and not as Python would print it. */
  declared?: boolean;
  /** Stands for a value that could not be had. The reason has been reported, or excused. */
  unknown?: boolean;
}

export interface ListNode extends Common {
  readonly kind: 'list';
  readonly items: Node[];
}

export interface MapNode extends Common {
  readonly kind: 'map';
  readonly entries: Map<string, Node>;
  /** The deletions of keys that it once had. */
  removed?: Map<string, Node>;
}

/** A config value that knows where it came from. */
export type Node = ScalarNode | ListNode | MapNode;

export type Path = readonly string[];

export const MANDATORY = '???';
export const MOST_NESTING = 100;
export const MOST_VALUES = 1_000_000;

export const scalarNode = (value: Primitive, origin: Origin, text?: string): ScalarNode => ({
  kind: 'scalar',
  value,
  origin,
  text,
});

export const listNode = (items: Node[], origin: Origin): ListNode => ({ kind: 'list', items, origin });

export const mapNode = (entries: Iterable<readonly [string, Node]>, origin: Origin): MapNode => ({
  kind: 'map',
  entries: new Map(entries),
  origin,
});

export const isNull = (node: Node): boolean => node.kind === 'scalar' && node.value === null;

export const isUnset = (node: Node): boolean => node.kind === 'scalar' && node.value === MANDATORY && !node.final;

export const textOf = (node: ScalarNode): string => node.text ?? String(node.value);

export const dotted = (path: Path): string => path.join('.');

export function childrenOf(node: Node): Iterable<readonly [string, Node]> {
  if (node.kind === 'scalar') return [];
  return node.kind === 'map' ? node.entries : node.items.map((item, at) => [String(at), item] as const);
}

/** A negative index counts from a list's end. */
export function childOf(node: Node | undefined, key: string): Node | undefined {
  if (node?.kind === 'list') return /^-?\d+$/.test(key) ? node.items.at(Number(key)) : undefined;
  return node?.kind === 'map' ? node.entries.get(key) : undefined;
}

export const nodeAt = (root: Node | undefined, path: Path): Node | undefined => path.reduce(childOf, root);

/** How many of `words` make the key of one of the node's children, whose name may hold dots. */
export function wordsInKey(node: Node | undefined, words: Path): number {
  if (node?.kind !== 'map' || (node.entries.get(words[0] ?? '')?.kind ?? 'scalar') !== 'scalar') return 1;
  for (let count = words.length; count > 1; count--) if (node.entries.has(dotted(words.slice(0, count)))) return count;
  return 1;
}

/** A node of the same kind, whose children are what `change` makes of them. */
export function mapChildren(node: Node, change: (child: Node, key: string) => Node): Node {
  if (node.kind === 'scalar') return { ...node };
  if (node.kind === 'list') return { ...node, items: node.items.map((item, at) => change(item, String(at))) };
  const entries = new Map<string, Node>();
  for (const [key, child] of node.entries) entries.set(key, change(child, key));
  return { ...node, entries };
}

export function copyOf(node: Node, role: Role = node.origin.role): Node {
  const copy = mapChildren(node, (child) => copyOf(child, role));
  if (role !== node.origin.role) copy.origin = { place: node.origin.place, role };
  return copy;
}

export const nestedUnder = (path: Path, node: Node): Node =>
  path.reduceRight((inner, key) => mapNode([[key, inner]], node.origin), node);

/** The node, then all that it beat, latest first. */
export function versionsOf(node: Node | undefined): Node[] {
  const versions: Node[] = [];
  for (let version = node; version; version = version.beaten) versions.push(version);
  return versions;
}

/** Each value that is not a map with keys. */
export function* leavesOf(node: Node, path: Path = []): Generator<readonly [Path, Node]> {
  if (node.kind !== 'map' || node.entries.size === 0) yield [path, node];
  else for (const [key, child] of node.entries) yield* leavesOf(child, [...path, key]);
}

/** The node for a value from code, such as a default. */
export function nodeOf(value: unknown, origin: Origin): Node {
  if (Array.isArray(value))
    return listNode(
      value.map((item) => nodeOf(item, origin)),
      origin,
    );
  if (value instanceof Date) return scalarNode(value.toISOString(), origin);
  if (typeof value === 'number' || typeof value === 'boolean') return scalarNode(value, origin);
  if (typeof value !== 'object' || value === null) return scalarNode(value == null ? null : String(value), origin);
  const given = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return mapNode(
    given.map(([key, inner]) => [key, nodeOf(inner, origin)]),
    origin,
  );
}

/** Plain, deeply frozen data. A key such as `__proto__` becomes an ordinary property. */
export function plainOf(node: Node, show: (scalar: ScalarNode) => Primitive = ({ value }) => value): unknown {
  if (node.kind === 'scalar') return show(node);
  if (node.kind === 'list') return Object.freeze(node.items.map((item) => plainOf(item, show)));
  return Object.freeze(Object.fromEntries([...node.entries].map(([key, child]) => [key, plainOf(child, show)])));
}
