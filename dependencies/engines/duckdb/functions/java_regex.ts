// Java's regular expressions, which Spark takes, in the syntax of RE2, which DuckDB takes.
import { QueryError } from '../../../errors/errors.ts';
import { refusal } from './idioms.ts';

export interface Regex {
  readonly source: string;
  /** RE2's number for each of Java's groups, from group 0. */
  readonly groups: readonly number[];
  readonly names: ReadonlyMap<string, number>;
  /**
   * Java's `$` also matches before a last line break. RE2 cannot look ahead, so a group of ours takes that break. Each
   * is listed with those of Java's groups that it lies in.
   */
  readonly ends: readonly { readonly group: number; readonly within: readonly number[] }[];
  readonly matchesEmpty: boolean;
  readonly matchesText: boolean;
  /** Whether it looks at what comes before a position, as `^` and `\b` do. */
  readonly looksBack: boolean;
}

interface Piece {
  readonly source: string;
  readonly matchesEmpty: boolean;
  readonly matchesText: boolean;
}

export const BREAKS = String.raw`\n\r\x{85}\x{2028}\x{2029}`;

const SETS: Readonly<Record<string, string>> = {
  d: String.raw`\d`,
  D: String.raw`\D`,
  w: String.raw`\w`,
  W: String.raw`\W`,
  s: '[:space:]',
  S: '[:^space:]',
  h: String.raw`\t\p{Zs}\x{180e}`,
  v: String.raw`\x0b\f${BREAKS}`,
};
const CONTROLS: Readonly<Record<string, number>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const POSIX = /^(?:Lower|Upper|ASCII|Alpha|Digit|Alnum|Punct|Graph|Print|Blank|Cntrl|XDigit|Space)$/;
const CATEGORY = /^(?:Is)?(L[lmotu]?|M[cen]?|N[dlo]?|P[cdefios]?|S[ckmo]?|Z[lps]?|C[cfo])$/;
const SCRIPT = /^Is(Latin|Greek|Cyrillic|Han|Hiragana|Katakana|Hangul|Arabic|Hebrew|Thai|Devanagari)$/;

const text = (source: string): Piece => ({ source, matchesEmpty: false, matchesText: true });
const position = (source: string): Piece => ({ source, matchesEmpty: true, matchesText: false });

export function escapeCode(code: number): string {
  const character = String.fromCodePoint(code);
  if (/[\p{L}\p{N} _]/u.test(character)) return character;
  return /[!-~]/.test(character) ? `\\${character}` : `\\x{${code.toString(16)}}`;
}

class Translator {
  readonly groups = [0];
  readonly names = new Map<string, number>();
  readonly ends: Regex['ends'][number][] = [];
  looksBack = false;
  readonly #pattern: string;
  #rest: string;
  #open = [0];
  #flags = '';

  constructor(pattern: string) {
    this.#pattern = pattern;
    // Quoted text becomes escaped characters, so that nothing later has to know of it.
    this.#rest = pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (all, quoted?: string) =>
      quoted === undefined ? all : quoted.replace(/[^\p{L}\p{N}]/gu, '\\$&'),
    );
  }

  whole(): Piece {
    const piece = this.#alternatives();
    return this.#rest === '' ? piece : this.#invalid("a ')' has no '('");
  }

  #take(token: RegExp): RegExpExecArray | null {
    const match = token.exec(this.#rest);
    if (match) this.#rest = this.#rest.slice(match[0].length);
    return match;
  }

  #invalid(problem: string): never {
    throw new QueryError('INVALID_PARAMETER_VALUE.PATTERN', `'${this.#pattern}' is no regular expression: ${problem}.`);
  }

  #refuse(what: string): never {
    throw refusal(`The regular expression '${this.#pattern}' has ${what}, which`);
  }

  #alternatives(): Piece {
    const options: Piece[] = [];
    do options.push(this.#sequence());
    while (this.#take(/^\|/));
    return {
      source: options.map((option) => option.source).join('|'),
      matchesEmpty: options.some((option) => option.matchesEmpty),
      matchesText: options.some((option) => option.matchesText),
    };
  }

  #sequence(): Piece {
    const pieces: Piece[] = [];
    while (!/^(?:[|)]|$)/.test(this.#rest)) pieces.push(this.#repeated(this.#atom()));
    return {
      source: pieces.map((piece) => piece.source).join(''),
      matchesEmpty: pieces.every((piece) => piece.matchesEmpty),
      matchesText: pieces.some((piece) => piece.matchesText),
    };
  }

  #repeated(piece: Piece): Piece {
    const [all, least = '0', most = '0', mode] = this.#take(/^(?:[*+?]|\{(\d+)(?:,(\d*))?\})([?+]?)/) ?? [];
    if (all === undefined) return piece;
    if (mode === '+') this.#refuse('a possessive quantifier');
    if (Math.max(Number(least), Number(most)) > 1000) this.#refuse('a count above 1000');
    const optional = !all.startsWith('+') && Number(least) === 0;
    return { ...piece, source: `${piece.source}${all}`, matchesEmpty: piece.matchesEmpty || optional };
  }

  #atom(): Piece {
    if (this.#take(/^\(/)) return this.#group();
    if (this.#take(/^\[/)) return text(this.#set());
    if (this.#take(/^\./)) return text(this.#flags.includes('s') ? '(?s:.)' : `[^${BREAKS}]`);
    if (this.#take(/^\\R/)) return text(String.raw`(?:\r\n|[${SETS.v}])`);
    if (this.#take(/^\\z/)) return position('$');
    if (this.#take(/^(?:\$|\\Z)/)) {
      this.ends.push({ group: this.groups.length + this.ends.length, within: this.#open });
      return position(String.raw`(?:(\r\n|[${BREAKS}]|)$)`);
    }
    const [anchor] = this.#take(/^(?:\^|\\[AbB])/) ?? [];
    this.looksBack ||= anchor !== undefined;
    if (anchor) return position(anchor);
    if (/^[*+?{]/.test(this.#rest)) this.#invalid(`'${this.#rest[0]}' has nothing to repeat`);
    const member = this.#member();
    const source = typeof member === 'string' ? member : this.#range(member, member);
    return text(
      typeof member === 'number' && source === escapeCode(member) ? this.#folded(source) : this.#folded(`[${source}]`),
    );
  }

  /** RE2 ignores case in all of Unicode. Java does so only with the flag `u`. */
  #folded(source: string): string {
    return this.#flags.includes('i') && this.#flags.includes('u') ? `(?i:${source})` : source;
  }

  #range(low: number, high: number): string {
    if (high < low) this.#invalid('a range runs backwards');
    const span = (a: number, b: number): string =>
      a > b ? '' : a === b ? escapeCode(a) : `${escapeCode(a)}-${escapeCode(b)}`;
    if (!this.#flags.includes('i')) return span(low, high);
    const shifted = (first: number, by: number): string =>
      span(Math.max(low, first) + by, Math.min(high, first + 25) + by);
    return `${span(low, high)}${shifted(65, 32)}${shifted(97, -32)}`;
  }

  #group(): Piece {
    if (/^\?<?[=!]/.test(this.#rest)) this.#refuse('a lookahead or lookbehind');
    if (this.#rest.startsWith('?>')) this.#refuse('an atomic group');
    const [flags, open] = [this.#flags, this.#open];
    const [switches, on = '', off = '', end] = this.#take(/^\?([a-zA-Z]*)(?:-([a-zA-Z]*))?([:)])/) ?? [];
    if (/[^isu]/.test(on)) this.#refuse('a flag other than i, s and u');
    this.#flags = [...flags, ...on].filter((flag) => !off.includes(flag)).join('');
    if (end === ')') return position('');
    if (switches === undefined) {
      const name = this.#take(/^\?<([A-Za-z][A-Za-z0-9]*)>/)?.[1];
      if (name) this.names.set(name, this.groups.length);
      this.#open = [...open, this.groups.length];
      this.groups.push(this.groups.length + this.ends.length);
    }
    const inner = this.#alternatives();
    if (!this.#take(/^\)/)) this.#invalid("a '(' is not closed");
    [this.#flags, this.#open] = [flags, open];
    return { ...inner, source: `(${switches === undefined ? '' : '?:'}${inner.source})` };
  }

  #set(): string {
    let source = this.#take(/^\^/) ? '^' : '';
    do {
      if (this.#rest === '') this.#invalid("a '[' is not closed");
      if (/^(?:\[|&&)/.test(this.#rest)) this.#refuse('a set inside a set');
      const low = this.#member();
      const high = typeof low === 'number' && this.#take(/^-(?=[^\][])/) ? this.#member() : low;
      if (typeof low === 'string') source += low;
      else source += typeof high === 'number' ? this.#range(low, high) : this.#invalid('a range ends in a set');
    } while (!this.#take(/^\]/));
    return this.#folded(`[${source}]`);
  }

  /** One character's code, or a named set as it stands between square brackets. */
  #member(): number | string {
    const [, sign, braced, single] = this.#take(/^\\([pP])(?:\{([^}]*)\}|(.))/) ?? [];
    if (sign) return this.#property(sign, braced ?? single ?? '');
    const [, ...digits] = this.#take(/^\\(?:x\{(\p{AHex}+)\}|x(\p{AHex}{2})|u(\p{AHex}{4}))/u) ?? [];
    if (digits.length > 0) {
      const code = Number.parseInt(digits.join(''), 16);
      return code >= 0xd800 && code < 0xe000 ? this.#refuse(String.raw`half a character (write \x{1F600})`) : code;
    }
    const octal = this.#take(/^\\0([0-3]?[0-7]{1,2})/)?.[1];
    if (octal) return Number.parseInt(octal, 8);
    const letter = this.#take(/^\\([A-Za-z0-9])/)?.[1];
    if (letter && /[1-9k]/.test(letter)) this.#refuse('a back-reference');
    if (letter) return SETS[letter] ?? CONTROLS[letter] ?? this.#refuse(`\\${letter}`);
    return (
      this.#take(/^(?:\\(.)|([^\\]))/su)
        ?.slice(1)
        .join('')
        .codePointAt(0) ?? this.#invalid('it ends in a backslash')
    );
  }

  #property(sign: string, name: string): string {
    if (POSIX.test(name)) return `[:${sign === 'P' ? '^' : ''}${name.toLowerCase()}:]`;
    const known = (CATEGORY.exec(name) ?? SCRIPT.exec(name))?.[1];
    return known ? `\\${sign}{${known}}` : this.#refuse(`the property ${name}`);
  }
}

export function translateRegex(pattern: string): Regex {
  const translator = new Translator(pattern);
  const piece = translator.whole();
  const { groups, names, ends, looksBack } = translator;
  return { ...piece, groups, names, ends, looksBack };
}
