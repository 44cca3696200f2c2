// Hydra's grammar for values, which here takes as text whatever Hydra would want quoted.
import { UsageError } from '../../errors/errors.ts';
import { listNode, MOST_NESTING, mapNode, type Node, type Origin, scalarNode } from '../nodes.ts';
import { argumentScalar } from './scalars.ts';
import { endOfInterpolation, endOfQuoted } from './template.ts';

const ESCAPED = '\\()[]{}:=, \t';

function isJsonWithKeys(text: string): boolean {
  try {
    return /\{\s*"/.test(text) && typeof JSON.parse(text) === 'object';
  } catch {
    return false;
  }
}

/** Backslashes count only before a quote: there, two are one. */
function unquote(quoted: string): string {
  return quoted.slice(1, -1).replace(/\\+/g, (run, at: number) => {
    return quoted[at + 1 + run.length] === quoted[0] ? run.slice(0, Math.floor(run.length / 2)) : run;
  });
}

class ValueReader {
  readonly #text: string;
  readonly #origin: Origin;
  readonly #isJson: boolean;
  #at = 0;

  constructor(text: string, origin: Origin) {
    this.#text = text;
    this.#origin = origin;
    this.#isJson = isJsonWithKeys(text);
  }

  sequence(): Element[] {
    const elements: Element[] = [];
    do {
      const start = this.#at;
      const node = this.#element(',', 0);
      elements.push({ node, source: this.#text.slice(start, this.#at).trim() });
    } while (this.#take(','));
    return elements;
  }

  /** Up to one of `stops` that no bracket of its own encloses. */
  unquoted(stops: string): Node {
    const text = this.#text;
    let [value, kept, open] = ['', 0, 0];
    for (this.#peek(); this.#at < text.length; this.#at++) {
      const char = text.charAt(this.#at);
      if (open === 0 && stops.includes(char)) break;
      if (char === '\\' && ESCAPED.includes(text[this.#at + 1] ?? '-')) value += text[++this.#at];
      else if (text.startsWith('${', this.#at) && !value.endsWith('\\')) {
        const end = endOfInterpolation(text, this.#at);
        value += text.slice(this.#at, end);
        this.#at = end - 1;
      } else {
        value += char;
        if ('([{'.includes(char)) open++;
        else if (')]}'.includes(char) && open > 0) open--;
      }
      if (!/\s/.test(char)) kept = value.length;
    }
    return argumentScalar(value.slice(0, kept), this.#origin);
  }

  #peek(): string {
    while (/\s/.test(this.#text.charAt(this.#at))) this.#at++;
    return this.#text.charAt(this.#at);
  }

  #take(char: string): boolean {
    const found = this.#peek() === char;
    if (found) this.#at++;
    return found;
  }

  #element(stops: string, depth: number): Node {
    if (depth > MOST_NESTING) throw new UsageError(`The value is nested more than ${MOST_NESTING} deep.`);
    const first = this.#peek();
    const start = this.#at;
    let node: Node | undefined;
    if (first === '"' || first === "'") node = this.#quoted();
    else if (this.#take('[')) node = this.#list(depth);
    else if (this.#take('{')) node = this.#map(depth);
    if (node && stops.includes(this.#peek())) return node;
    // It only starts like one, as `[a-z]+` and `{year}/{month}` do.
    this.#at = start;
    return this.unquoted(stops);
  }

  #quoted(): Node {
    const end = endOfQuoted(this.#text, this.#at);
    if (end < 0) throw new UsageError(`A ${this.#peek()} opens a text, and none closes it.`);
    const quoted = this.#text.slice(this.#at, end);
    this.#at = end;
    return scalarNode(this.#isJson ? JSON.parse(quoted) : unquote(quoted), this.#origin);
  }

  #list(depth: number): Node {
    const items: Node[] = [];
    while (!this.#take(']')) {
      if (items.length > 0 && !this.#take(',')) throw new UsageError('A [ opens a list, and no ] closes it.');
      if (/[,\]]/.test(this.#peek())) throw new UsageError("A list has an empty item. For an empty text, write ''.");
      items.push(this.#element(',]', depth + 1));
    }
    return listNode(items, this.#origin);
  }

  #map(depth: number): Node | undefined {
    const map = mapNode([], this.#origin);
    while (!this.#take('}')) {
      if (map.entries.size > 0 && !this.#take(',')) throw new UsageError('A { opens a map, and no } closes it.');
      const key = this.#peek() === '{' ? undefined : this.#element(':,}', depth + 1);
      if (key?.kind !== 'scalar' || !this.#take(':')) {
        if (map.entries.size === 0) return undefined;
        throw new UsageError('A map is written {key: value, other: value}.');
      }
      const name = key.text ?? String(key.value);
      if (map.entries.has(name)) throw new UsageError(`The key '${name}' is given twice.`);
      map.entries.set(name, this.#element(',}', depth + 1));
    }
    return map;
  }
}

export interface Element {
  readonly node: Node;
  readonly source: string;
}

/** The values that commas part. Interpolations stay in their texts. */
export const parseSequence = (text: string, origin: Origin): Element[] => new ValueReader(text, origin).sequence();

/** One scalar, whatever commas and brackets it holds. */
export function parseScalar(text: string, origin: Origin): Node {
  const trimmed = text.trim();
  if (/^[[{]/.test(trimmed)) return scalarNode(trimmed, origin);
  if (/^["']/.test(trimmed) && endOfQuoted(trimmed, 0) === trimmed.length) return scalarNode(unquote(trimmed), origin);
  return new ValueReader(text, origin).unquoted('');
}
