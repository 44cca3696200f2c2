import { UsageError } from '../../errors/errors.ts';
import type { Path } from '../nodes.ts';

const WORD = /\["([^"]*)"\]|\['([^']*)'\]|\[([^\]]+)\]|(?:^|\.)(?:"([^"]*)"|'([^']*)'|((?:\\\.|[^.[\]])+))/y;

/** The words of `a.b[0].c`. One that holds dots is written `a[b.c]`, `a."b.c"` or `a.b\.c`. */
export function parseKey(key: string): string[] {
  const words: string[] = [];
  WORD.lastIndex = 0;
  do {
    const match = key.startsWith('.') ? null : WORD.exec(key);
    if (!match) throw new UsageError(`'${key}' is not a key. Write one like a.b or a.list[0].`);
    words.push(String(match.slice(1).find((word) => word !== undefined)).replaceAll('\\.', '.'));
  } while (WORD.lastIndex < key.length);
  return words;
}

/** The words of a reference that stands at `from`. One leading dot means its neighbours, and each more goes up. */
export function parseReference(reference: string, from: Path): string[] {
  const key = reference.replace(/^\.+/, '');
  const up = reference.length - key.length;
  if (up > from.length) throw new UsageError(`\${${reference}} goes above the top of the config.`);
  return [...(up === 0 ? [] : from.slice(0, -up)), ...parseKey(key)];
}
