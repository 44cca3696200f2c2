import { ConfigError, type Faults } from '../faults.ts';
import { type Directive, type MapNode, MOST_NESTING, type Node, type Origin } from '../nodes.ts';

export const DIRECTIVES = new Map<string, Directive>([
  ['!append', 'append'],
  ['!replace', 'replace'],
  ['!delete', 'delete'],
]);

const NOT_UNICODE = 'This line is not UTF-8 or UTF-16. Save the file as UTF-8.';
const ODD_SPACE = 'This line has a no-break or invisible space, as text from a web page does. Type a plain one.';
const ODD_SPACES = /[\u00A0\u2000-\u200B\u202F\u3000\uFEFF]/;

/** A text that is being parsed: what the YAML and JSON readers share. */
export class Source {
  readonly text: string;
  readonly #name: string;
  readonly #faults: Faults;
  readonly #lineStarts = [0];

  constructor(text: string, name: string, faults: Faults) {
    this.text = text;
    this.#name = name;
    this.#faults = faults;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.#lineStarts.push(at + 1);
  }

  originAt(offset: number): Origin {
    let [low, high] = [0, this.#lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (Number(this.#lineStarts[middle]) <= offset) low = middle;
      else high = middle;
    }
    return { place: `${this.#name}:${low + 1}`, role: 'shared' };
  }

  fault({ place }: Origin, message: string): void {
    this.#faults.add(place, message);
  }

  lineAt(offset: number): string {
    return this.text.slice(this.text.lastIndexOf('\n', offset - 1) + 1).split('\n', 1)[0] ?? '';
  }

  /** A parser's complaint about characters that cannot be seen would only puzzle. */
  syntaxError(offset: number, message: string): void {
    const line = this.lineAt(offset);
    this.fault(
      this.originAt(offset),
      line.includes('\uFFFD') ? NOT_UNICODE : ODD_SPACES.test(line) ? ODD_SPACE : message,
    );
  }

  /** For a fault that leaves nothing to go on with. */
  refuse({ place }: Origin, message: string): never {
    throw new ConfigError([`${place}: ${message}`]);
  }

  tooDeep(origin: Origin): never {
    return this.refuse(origin, `The file is nested more than ${MOST_NESTING} deep.`);
  }

  /** A stray byte in a comment does no harm; in a key or value it would be a wrong letter. */
  checked(text: string, origin: Origin): string {
    if (text.includes('\uFFFD')) this.fault(origin, NOT_UNICODE);
    return text;
  }

  addEntry(map: MapNode, key: string, value: Node): void {
    const earlier = map.entries.get(key)?.origin.place;
    if (earlier !== undefined) this.fault(value.origin, `The key '${key}' is given twice; it is also at ${earlier}.`);
    // YAML would take such an indentation for part of the key.
    if (ODD_SPACES.test(key.charAt(0) + key.slice(-1))) this.fault(value.origin, ODD_SPACE);
    map.entries.set(this.checked(key, value.origin), value);
  }
}

/** JSON has no tags, so `{"!append": [1]}` stands for YAML's `!append [1]`. */
export function withDirective(map: MapNode): Node {
  const [key = '', inner] = map.entries.size === 1 ? ([...map.entries][0] ?? []) : [];
  const directive = DIRECTIVES.get(key);
  return directive && inner ? { ...inner, origin: map.origin, directive } : map;
}
