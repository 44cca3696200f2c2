import { type Origin, type Primitive, type ScalarNode, scalarNode } from '../nodes.ts';

const DECIMAL = /^[-+]?(?:(?:0|[1-9]\d*(?:_\d+)*)(?:\.(?:\d+(?:_\d+)*)?)?|\.\d+)(?:[eE][-+]?\d+)?$/;
const RADIX = /^(?:0x[\da-fA-F]+|0b[01]+)$/;

const spellings = (value: Primitive, ...words: string[]): (readonly [string, Primitive])[] =>
  words.flatMap((word) =>
    [word, word.toUpperCase(), word.replace(/[a-z]/, (first) => first.toUpperCase())].map(
      (spelt) => [spelt, value] as const,
    ),
  );

// Hydra reads files as YAML 1.1, and its command line by a grammar of its own.
const YAML_WORDS = new Map([
  ...spellings(null, 'null', '~', ''),
  ...spellings(true, 'true', 'yes', 'on'),
  ...spellings(false, 'false', 'no', 'off'),
  ...spellings(Infinity, '.inf', '+.inf'),
  ...spellings(-Infinity, '-.inf'),
  ...spellings(NaN, '.nan', '.NaN'),
]);
const ARGUMENT_WORDS = new Map<string, Primitive>([
  ['null', null],
  ['true', true],
  ['false', false],
  ['inf', Infinity],
  ['-inf', -Infinity],
  ['nan', NaN],
]);

/** `undefined` for what is no number, and for a whole number so long that it would lose digits. */
function numberIn(text: string): number | undefined {
  if (!DECIMAL.test(text)) return undefined;
  const value = Number(text.replaceAll('_', ''));
  return (/[.eE]/.test(text) ? Number.isFinite(value) : Number.isSafeInteger(value)) ? value : undefined;
}

const typed = (text: string, value: Primitive | undefined, origin: Origin): ScalarNode =>
  value === undefined ? scalarNode(text, origin) : scalarNode(value, origin, text);

/** What an unquoted scalar of a file looks like. It keeps its text, since a schema may decide otherwise. */
export function fileScalar(text: string, origin: Origin): ScalarNode {
  if (YAML_WORDS.has(text)) return typed(text, YAML_WORDS.get(text), origin);
  return typed(text, RADIX.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : numberIn(text), origin);
}

/** Likewise on the command line, and among a resolver's arguments. */
export function argumentScalar(text: string, origin: Origin): ScalarNode {
  const word = text.toLowerCase();
  return typed(text, ARGUMENT_WORDS.has(word) ? ARGUMENT_WORDS.get(word) : numberIn(text), origin);
}
