import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type ParsedNode,
  parseAllDocuments,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { listNode, MOST_NESTING, MOST_VALUES, mapNode, type Node, type Origin, scalarNode } from '../nodes.ts';
import { fileScalar } from '../syntax/scalars.ts';
import { DIRECTIVES, type Source, withDirective } from './source.ts';

const STANDARD_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq)$/;
const TEMPLATE = /^\{\{.*\}\}/;
const UNRENDERED = 'This {{ … }} is a template that nothing has rendered.';

const ADVICE: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: 'YAML is indented with spaces, not tabs.',
  BLOCK_AS_IMPLICIT_KEY: "Check this line's indentation, and quote a value that holds ': '.",
  MULTILINE_IMPLICIT_KEY: "A key needs ': ' after it. Check the indentation too.",
  BAD_DQ_ESCAPE: "Between double quotes a backslash starts an escape. Use 'single quotes'.",
};

/** The parser's own words may quote the line, which may hold a secret. */
function explain({ code, message }: YAMLError, line: string): string {
  if (/\{\{.*\}\}/.test(line)) return UNRENDERED;
  if (/(?<!\$)[[{].*\$\{/.test(line))
    return "Not valid YAML. Inside [ ] or { }, an interpolation needs quotes: '${a}'.";
  return `Not valid YAML. ${ADVICE[code] ?? `${message.replace(/: .*/s, '')}.`}`;
}

class YamlReader {
  readonly #source: Source;
  /** With the size and depth that each use adds. */
  readonly #anchors = new Map<string, { node: Node; size: number; height: number }>();
  #values = 0;
  #deepest = 0;

  constructor(source: Source) {
    this.#source = source;
  }

  read(parsed: ParsedNode | null, origin: Origin, depth: number): Node {
    if (parsed === null) return fileScalar('', origin);
    if (isAlias(parsed)) return this.#alias(parsed.source, origin, depth);
    const [valuesBefore, deepestBefore] = [this.#values, this.#deepest];
    this.#deepest = 0;
    this.#grow(1, depth, origin);
    const node = this.#content(parsed, origin, depth);
    const { tag, anchor } = parsed;
    if (tag && DIRECTIVES.has(tag)) node.directive = DIRECTIVES.get(tag);
    else if (tag && !STANDARD_TAG.test(tag)) {
      const known = [...DIRECTIVES.keys()].join(', ');
      this.#source.fault(origin, `Unknown tag. The tags are ${known}; a text that starts with ! needs quotes.`);
    }
    if (anchor) this.#anchors.set(anchor, { node, size: this.#values - valuesBefore, height: this.#deepest - depth });
    this.#deepest = Math.max(this.#deepest, deepestBefore);
    return node;
  }

  #grow(size: number, depth: number, origin: Origin): void {
    this.#values += size;
    this.#deepest = Math.max(this.#deepest, depth);
    if (depth > MOST_NESTING) this.#source.tooDeep(origin);
    if (this.#values > MOST_VALUES) {
      this.#source.refuse(origin, `With its aliases, the file has more than ${MOST_VALUES} values.`);
    }
  }

  #alias(name: string, origin: Origin, depth: number): Node {
    const anchored = this.#anchors.get(name);
    if (anchored) {
      this.#grow(anchored.size, depth + anchored.height, origin);
      return { ...anchored.node, origin };
    }
    this.#source.fault(origin, 'This alias has no whole anchor before it. A text that starts with * needs quotes.');
    return { ...scalarNode('', origin), unknown: true };
  }

  #content(parsed: ParsedNode, origin: Origin, depth: number): Node {
    const source = this.#source;
    if (isSeq(parsed)) {
      const items = parsed.items.map((item) => this.read(item, source.originAt(item.range[0]), depth + 1));
      return listNode(items, origin);
    }
    if (isMap(parsed)) {
      if (!parsed.flow || !TEMPLATE.test(source.text.slice(parsed.range[0], parsed.range[1]))) {
        return this.#map(parsed, origin, depth);
      }
      source.fault(origin, UNRENDERED);
      return { ...scalarNode('', origin), unknown: true };
    }
    const text = source.checked(parsed.source, origin);
    this.#grow(text.length >> 6, depth, origin);
    const type = STANDARD_TAG.exec(parsed.tag ?? '')?.[1];
    const isText = type === undefined ? isScalar(parsed) && parsed.type !== 'PLAIN' : type === 'str';
    return isText ? scalarNode(text, origin) : fileScalar(text, origin);
  }

  #map(parsed: YAMLMap.Parsed, origin: Origin, depth: number): Node {
    const source = this.#source;
    const own = mapNode([], origin);
    const inherited = new Map<string, Node>();
    for (const { key, value } of parsed.items) {
      const at = source.originAt(key.range[0]);
      const [name, node] = [this.read(key, at, depth), this.read(value, at, depth + 1)];
      if (name.kind !== 'scalar') source.fault(at, 'A key must be a plain text.');
      else if (name.value !== '<<') source.addEntry(own, name.text ?? String(name.value), node);
      else {
        for (const base of node.kind === 'list' ? node.items : [node]) {
          if (base.kind !== 'map') source.fault(at, '<< takes a map, or a list of maps.');
          else for (const entry of base.entries) if (!inherited.has(entry[0])) inherited.set(...entry);
        }
      }
    }
    return withDirective(inherited.size === 0 ? own : mapNode([...inherited, ...own.entries], origin));
  }
}

/** `undefined` after a syntax error. */
export function readYaml(source: Source): Node | undefined {
  // Scalars are typed here, and the parser's search for duplicate keys takes quadratic time.
  const all = parseAllDocuments(source.text, { schema: 'failsafe', uniqueKeys: false, prettyErrors: false });
  const error = all.flatMap(({ errors }) => errors)[0];
  if (error?.code === 'RESOURCE_EXHAUSTION') source.tooDeep(source.originAt(error.pos[0]));
  if (error) return void source.syntaxError(error.pos[0], explain(error, source.lineAt(error.pos[0])));
  const [first, second] = all.filter(({ contents }) => contents && !(isScalar(contents) && contents.source === ''));
  if (second) source.fault(source.originAt(second.range[0]), 'A config file holds one YAML document. Remove the ---.');
  return new YamlReader(source).read(first?.contents ?? null, source.originAt(0), 0);
}
