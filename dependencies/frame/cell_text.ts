// A value as a cell of a table, and back. No two values of a type have the same text.
import { BadDataError } from '../errors/errors.ts';
import { type DataType, isDatetime, isFloating, isIntegral, isNested } from '../plan/types.ts';
import type { InputValue, Tuple, Value } from '../plan/values.ts';

/** Marks a cell that was cut short. */
export const ELLIPSIS = '…';

export const QUOTED = /"(?:[^"\\]|\\.)*"/;

/** What would break the table, a terminal or a template literal around it, or cannot be seen. */
const UNSAFE = /[|`\p{C}\p{Zl}\p{Zp}]|(?! )\p{Zs}|\$(?=\{)/gu;

const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** A JSON string that can stand in a cell. */
export function quote(text: string): string {
  return JSON.stringify(text).replace(UNSAFE, (character) => character.split('').map(escapeUnit).join(''));
}

/** The text itself, or in quotes if it could be taken for something else. */
export function bareOrQuoted(text: string): string {
  const ambiguous = /^(null|)$|^[" ]|[ …]$|\\/i.test(text) || text.search(UNSAFE) >= 0;
  return ambiguous ? quote(text) : text;
}

function floatText(value: number, single: boolean): string {
  if (Object.is(value, -0)) return '-0';
  for (let digits = 1; single && digits < 10; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return String(shorter);
  }
  return String(value);
}

function write(value: Value, type: DataType, nested: boolean): string {
  if (value === null) return 'null';
  switch (type.kind) {
    case 'string':
      return nested ? quote(value as string) : bareOrQuoted(value as string);
    case 'binary':
      return `0x${Buffer.from(value as Uint8Array).toString('hex')}`;
    case 'array':
      return `[${(value as Tuple).map((item) => write(item, type.element.type, true)).join(', ')}]`;
    case 'map': {
      const entries = Array.from(
        value as ReadonlyMap<Value, Value>,
        ([key, item]) => `${write(key, type.key, true)}: ${write(item, type.value.type, true)}`,
      );
      return `{${entries.join(', ')}}`;
    }
    case 'struct': {
      const record = value as Readonly<Record<string, Value>>;
      const fields = type.fields.map(({ name, type }) => `${quote(name)}: ${write(record[name] ?? null, type, true)}`);
      return `{${fields.join(', ')}}`;
    }
    default:
      if (isFloating(type)) return floatText(value as number, type.kind === 'float');
      return nested && isDatetime(type) ? `"${value}"` : String(value);
  }
}

/** A value as `show()` prints it. */
export function formatCell(value: Value, type: DataType): string {
  return write(value, type, false);
}

/** Text that is not of the type stays text, for `toValue` to refuse with its own advice. */
function scalar(text: string, type: DataType): InputValue {
  if (type.kind === 'boolean' && /^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  if (isIntegral(type) && /^[+-]?\d+$/.test(text)) return BigInt(text);
  if (isFloating(type) && /^(NaN|[+-]?(Infinity|(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?))$/.test(text)) return Number(text);
  if (type.kind === 'binary' && /^0x([0-9a-f]{2})*$/i.test(text)) return Buffer.from(text.slice(2), 'hex');
  return text;
}

export function unquote(text: string, where: string): string {
  try {
    return JSON.parse(text);
  } catch {
    throw new BadDataError(`In ${where}: ${text} starts with a quote, so it must be one JSON string.`);
  }
}

function word(text: string, type: DataType, where: string): InputValue {
  if (text.startsWith('"')) return scalar(unquote(text, where), type);
  return text.toLowerCase() === 'null' ? null : scalar(text, type);
}

function parseNested(text: string, root: DataType, where: string): InputValue {
  const tokens = text.match(new RegExp(`${QUOTED.source}|[[\\]{},:]|[^\\s[\\]{},:]+`, 'g')) ?? [];
  let at = 0;
  const fail = (expected: string): never => {
    throw new BadDataError(`In ${where}: expected ${expected} but found ${tokens[at] ?? 'the end'} in ${text}`);
  };
  const accept = (token: string): boolean => tokens[at] === token && ++at > 0;
  const expect = (token: string): void => void (accept(token) || fail(token));
  const sequence = <T>(open: string, close: string, item: () => T): T[] => {
    const items: T[] = [];
    expect(open);
    while (!accept(close)) {
      if (items.length > 0) expect(',');
      items.push(item());
    }
    return items;
  };
  const entries = (keyType: DataType, typeOf: (key: InputValue) => DataType): [InputValue, InputValue][] => {
    const pairs = sequence('{', '}', (): [InputValue, InputValue] => {
      const key = read(keyType);
      expect(':');
      return [key, read(typeOf(key))];
    });
    return new Map(pairs).size === pairs.length ? pairs : fail('each key once');
  };
  const read = (type: DataType): InputValue => {
    const token = tokens[at] ?? fail('a value');
    if (!isNested(type) || token.toLowerCase() === 'null') {
      if (/^[[\]{},:]$/.test(token)) fail('a value');
      at += 1;
      return word(token, type, where);
    }
    if (type.kind === 'array') return sequence('[', ']', () => read(type.element.type));
    if (type.kind === 'map') return new Map(entries(type.key, () => type.value.type));
    const fields = type.kind === 'struct' ? type.fields : [];
    const typeOf = (name: InputValue): DataType =>
      fields.find((field) => field.name === name)?.type ?? { kind: 'string' };
    return Object.fromEntries(entries({ kind: 'string' }, typeOf));
  };
  const value = read(root);
  return at === tokens.length ? value : fail('the end');
}

/** The reverse of `formatCell`, still to be checked by `toValue`. An empty cell is null. */
export function parseCell(text: string, type: DataType, where: string): InputValue {
  if (text === '') return null;
  if (text.endsWith(ELLIPSIS)) {
    throw new BadDataError(`In ${where}: the value was cut short. Show it without truncate, or put it in quotes.`);
  }
  return isNested(type) ? parseNested(text, type, where) : word(text, type, where);
}
