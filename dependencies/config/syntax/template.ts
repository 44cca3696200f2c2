import { UsageError } from '../../errors/errors.ts';
import { MOST_NESTING } from '../nodes.ts';

/** Plain text, or what stands between `${` and `}`. */
export type Part = string | { readonly inner: string };

/** The index after the quote that closes the one at `start`, or -1. */
export function endOfQuoted(text: string, start: number, depth = 0): number {
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === text[start]) return at + 1;
    if (text[at] === '\\') at++;
    else if (text.startsWith('${', at)) at = endOfInterpolation(text, at, depth + 1) - 1;
  }
  return -1;
}

/** The index after the `}` that closes the `${` at `start`. */
export function endOfInterpolation(text: string, start: number, depth = 0): number {
  if (depth > MOST_NESTING) throw new UsageError(`Interpolations are nested more than ${MOST_NESTING} deep.`);
  let open = 1;
  let startsValue = false;
  for (let at = start + 2; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === '\\') at++;
    else if (text.startsWith('${', at)) at = endOfInterpolation(text, at, depth + 1) - 1;
    else if (startsValue && `'"`.includes(char)) at = Math.max(at, endOfQuoted(text, at, depth) - 1);
    else if (char === '{') open++;
    else if (char === '}' && --open === 0) return at + 1;
    if (char !== ' ') startsValue = ':,[{'.includes(char);
  }
  throw new UsageError(String.raw`A ${'${'} has no closing }. For the characters themselves, write \${.`);
}

/** Cuts a text at its interpolations. Before a `${`, two backslashes are one, and a single one makes it plain text. */
export function parseTemplate(text: string): Part[] {
  const parts: Part[] = [];
  let from = 0;
  for (let at = text.indexOf('${'); at >= 0; at = text.indexOf('${', from)) {
    let before = at;
    while (before > from && text[before - 1] === '\\') before--;
    parts.push(text.slice(from, before + Math.floor((at - before) / 2)));
    const escaped = (at - before) % 2 === 1;
    from = escaped ? at + 2 : endOfInterpolation(text, at);
    parts.push(escaped ? '${' : { inner: text.slice(at + 2, from - 1) });
  }
  return [...parts, text.slice(from)].filter((part) => part !== '');
}

/** Parts `name:arguments`; `undefined` for a reference to a key. */
export function splitCall(inner: string): { name: string; rest: string } | undefined {
  for (let at = 0; at < inner.length; at++) {
    if (inner[at] === ':') return { name: inner.slice(0, at).trim(), rest: inner.slice(at + 1) };
    if (inner.startsWith('${', at)) at = endOfInterpolation(inner, at) - 1;
  }
  return undefined;
}
