// Spark's patterns for dates and times, such as `yyyy-MM-dd HH:mm`.
import { QueryError } from '../errors/errors.ts';

export type PatternPart =
  | { readonly kind: 'text'; readonly text: string }
  /** A run of one letter, such as `MMM`. */
  | { readonly kind: 'field'; readonly letter: string; readonly count: number }
  /** A square bracket, around what parsed text may leave out. */
  | { readonly kind: 'open' | 'close' };

/** How many times in a row each letter can stand. */
// biome-ignore format: the date, the time and the zone
const MOST: Readonly<Record<string, number>> = {
  G: 4, y: 6, D: 3, M: 4, L: 4, d: 2, Q: 4, q: 4, E: 4, F: 1,
  a: 1, h: 2, K: 2, k: 2, H: 2, m: 2, s: 2, S: 9,
  V: 2, z: 4, O: 4, X: 5, x: 5, Z: 5,
};

const ADVICE: Readonly<Record<string, string>> = {
  Y: "Write 'yyyy' for the year.",
  w: 'Use weekofyear for the week.',
  u: 'Use dayofweek or weekday for the day of the week.',
  T: "Put text in single quotes, as in yyyy-MM-dd'T'HH:mm.",
};

const TOKEN = /'((?:[^']|'')*)'|([A-Za-z])\2*|./gs;

export function parseTimePattern(pattern: string, use: 'format' | 'parse'): PatternPart[] {
  const invalid = (problem: string): QueryError =>
    new QueryError('INVALID_DATETIME_PATTERN', `In the pattern '${pattern}': ${problem}`);
  if (/%[A-Za-z]/.test(pattern)) throw invalid("Spark's patterns have no % codes. Write 'yyyy-MM-dd HH:mm:ss'.");
  let depth = 0;
  const parts = Array.from(pattern.matchAll(TOKEN), ([token, quoted, letter]): PatternPart => {
    if (quoted !== undefined) return { kind: 'text', text: quoted.replaceAll("''", "'") || "'" };
    if (letter !== undefined) {
      const most = MOST[letter];
      if (!most) throw invalid(`'${letter}' has no meaning. ${ADVICE[letter] ?? 'Put text in single quotes.'}`);
      const fits = token.length <= most && !['V', 'OO', 'OOO'].includes(token);
      if (!fits) throw invalid(`'${token}' has no meaning. Write '${letter.repeat(most)}'.`);
      if (use === 'parse' && 'EFQq'.includes(letter)) throw invalid(`Spark can write '${token}', but not read it.`);
      return { kind: 'field', letter, count: token.length };
    }
    if (token === "'") throw invalid('a quote is not closed.');
    if ('{}#'.includes(token)) throw invalid(`'${token}' needs single quotes around it.`);
    if (token !== '[' && token !== ']') return { kind: 'text', text: token };
    depth += token === '[' ? 1 : -1;
    if (depth < 0) throw invalid("a ']' has no '['.");
    return { kind: token === '[' ? 'open' : 'close' };
  });
  return [...parts, ...Array.from({ length: depth }, () => ({ kind: 'close' }) as const)];
}
