import type { ArrayOf, Kind } from '../../plan/sql_types.ts';
import { apply, type Result } from '../column.ts';
import type {
  ArrayColumn,
  BytesOperand,
  IntegerOperand,
  KindIn,
  NumberOperand,
  Operand,
  TextOperand,
} from '../operand_types.ts';

type Joined<K> = [Exclude<K, 'null'>] extends [ArrayOf | 'binary' | 'unknown']
  ? Extract<Exclude<K, 'null'>, Kind>
  : 'string';

const TO_THE_END = 2 ** 31 - 1;

/**
 * Joins texts, binaries or arrays; null if one of them is.
 * @example concat(c.first_name, ' ', c.last_name)
 */
export function concat<List extends Operand[]>(...parts: List): Result<Joined<KindIn<List[number]>>, List[number]> {
  return apply('concat', ...parts);
}

/**
 * Joins texts, and the elements of arrays, with a separator. It skips nulls.
 * @example concat_ws(', ', c.street, c.city)
 */
export function concat_ws<A extends TextOperand>(separator: A, ...parts: Operand[]): Result<'string', A> {
  return apply('concat_ws', separator, ...parts);
}

/**
 * The number of characters (code points) of a text, or of bytes of a binary.
 * @example length(c.name)
 */
export function length<A extends BytesOperand>(text: A): Result<'int', A> {
  return apply('length', text);
}

/**
 * The number of bytes, in UTF-8 for a text.
 * @example octet_length(c.name)
 */
export function octet_length<A extends BytesOperand>(text: A): Result<'int', A> {
  return apply('octet_length', text);
}

/**
 * The text in capitals.
 * @example upper(c.country)
 */
export function upper<A extends TextOperand>(text: A): Result<'string', A> {
  return apply('upper', text);
}

/**
 * The text in small letters.
 * @example lower(c.email)
 */
export function lower<A extends TextOperand>(text: A): Result<'string', A> {
  return apply('lower', text);
}

/**
 * A capital at the start and after each space, and small letters elsewhere.
 * @example initcap(c.city)
 */
export function initcap<A extends TextOperand>(text: A): Result<'string', A> {
  return apply('initcap', text);
}

/**
 * Takes spaces, or any of the given characters, off both ends.
 * @example trim(c.name)
 */
export function trim<A extends TextOperand>(text: A, characters = ' '): Result<'string', A> {
  return apply('trim', text, characters);
}

/**
 * Takes spaces, or any of the given characters, off the start.
 * @example ltrim(c.name)
 */
export function ltrim<A extends TextOperand>(text: A, characters = ' '): Result<'string', A> {
  return apply('ltrim', text, characters);
}

/**
 * Takes spaces, or any of the given characters, off the end.
 * @example rtrim(c.name)
 */
export function rtrim<A extends TextOperand>(text: A, characters = ' '): Result<'string', A> {
  return apply('rtrim', text, characters);
}

/**
 * Pads the text on the left to a length, or cuts it to that length.
 * @example lpad(c.zip, 5, '0')
 */
export function lpad<A extends TextOperand, B extends IntegerOperand, C extends TextOperand = string>(
  text: A,
  size: B,
  pad?: C,
): Result<'string', A | B | C> {
  return apply('lpad', text, size, pad === undefined ? ' ' : pad);
}

/**
 * Pads the text on the right to a length, or cuts it to that length.
 * @example rpad(c.zip, 5, '0')
 */
export function rpad<A extends TextOperand, B extends IntegerOperand, C extends TextOperand = string>(
  text: A,
  size: B,
  pad?: C,
): Result<'string', A | B | C> {
  return apply('rpad', text, size, pad === undefined ? ' ' : pad);
}

/**
 * So many characters from a position, which counts from 1, or from the end if it is negative.
 * @example substring(c.zip, 1, 2)
 */
export function substring<A extends TextOperand, B extends IntegerOperand, C extends IntegerOperand = number>(
  text: A,
  position: B,
  size?: C,
): Result<'string', A | B | C> {
  return apply('substring', text, position, size === undefined ? TO_THE_END : size);
}

/**
 * The first characters.
 * @example left(c.zip, 2)
 */
export function left<A extends TextOperand, B extends IntegerOperand>(text: A, size: B): Result<'string', A | B> {
  return apply('left', text, size);
}

/**
 * The last characters.
 * @example right(c.card, 4)
 */
export function right<A extends TextOperand, B extends IntegerOperand>(text: A, size: B): Result<'string', A | B> {
  return apply('right', text, size);
}

/**
 * What comes before the nth delimiter or, for a negative count, after the nth from the end.
 * @example substring_index(c.email, '@', -1)
 */
export function substring_index<A extends TextOperand, B extends TextOperand, C extends IntegerOperand>(
  text: A,
  delimiter: B,
  count: C,
): Result<'string', A | B | C> {
  return apply('substring_index', text, delimiter, count);
}

/**
 * The nth part between delimiters, from 1 or from -1 for the last; empty if there is none.
 * @example split_part(c.path, '/', 2)
 */
export function split_part<A extends TextOperand, B extends TextOperand, C extends IntegerOperand>(
  text: A,
  delimiter: B,
  position: C,
): Result<'string', A | B | C> {
  return apply('split_part', text, delimiter, position);
}

/**
 * The position from 1 where a part first stands, or 0.
 * @example instr(c.email, '@')
 */
export function instr<A extends TextOperand, B extends TextOperand>(text: A, part: B): Result<'int', A | B> {
  return apply('instr', text, part);
}

/**
 * Like `instr` with the part first, looking from a position on.
 * @example locate('/', c.url, 9)
 */
export function locate<A extends TextOperand, B extends TextOperand>(
  part: A,
  text: B,
  start = 1,
): Result<'int', A | B> {
  return apply('locate', part, text, start);
}

/**
 * Replaces each occurrence of a plain text.
 * @example replace(c.phone, ' ', '')
 */
export function replace<A extends TextOperand, B extends TextOperand, C extends TextOperand>(
  text: A,
  search: B,
  replacement: C,
): Result<'string', A | B | C> {
  return apply('replace', text, search, replacement);
}

/**
 * Replaces each character of `from` by the one at its position in `to`, or drops it.
 * @example translate(c.name, 'åø', 'ao')
 */
export function translate<A extends TextOperand, B extends TextOperand, C extends TextOperand>(
  text: A,
  from: B,
  to: C,
): Result<'string', A | B | C> {
  return apply('translate', text, from, to);
}

/**
 * The text so many times.
 * @example repeat('*', c.stars)
 */
export function repeat<A extends TextOperand, B extends IntegerOperand>(text: A, times: B): Result<'string', A | B> {
  return apply('repeat', text, times);
}

/**
 * A text or an array backwards.
 * @example reverse(c.domain)
 */
export function reverse<A extends TextOperand | ArrayColumn>(value: A): Result<KindIn<A>, A> {
  return apply('reverse', value);
}

/**
 * Whether a plain text stands in another.
 * @example contains(c.agent, 'bot')
 */
export function contains<A extends TextOperand, B extends TextOperand>(text: A, part: B): Result<'boolean', A | B> {
  return apply('contains', text, part);
}

/**
 * Whether a text starts with another.
 * @example startswith(c.url, 'https:')
 */
export function startswith<A extends TextOperand, B extends TextOperand>(text: A, prefix: B): Result<'boolean', A | B> {
  return apply('startswith', text, prefix);
}

/**
 * Whether a text ends with another.
 * @example endswith(c.email, '.org')
 */
export function endswith<A extends TextOperand, B extends TextOperand>(text: A, suffix: B): Result<'boolean', A | B> {
  return apply('endswith', text, suffix);
}

/**
 * Whether the text fits a pattern in which `%` is any text and `_` one character.
 * @example like(c.email, '%@example.%')
 */
export function like<A extends TextOperand>(text: A, pattern: string): Result<'boolean', A> {
  return apply('like', text, pattern);
}

/**
 * Like `like`, ignoring case.
 * @example ilike(c.name, 'mc%')
 */
export function ilike<A extends TextOperand>(text: A, pattern: string): Result<'boolean', A> {
  return apply('ilike', text, pattern);
}

/**
 * The code point of the first character, or 0.
 * @example ascii(c.grade)
 */
export function ascii<A extends TextOperand>(text: A): Result<'int', A> {
  return apply('ascii', text);
}

/**
 * The character with this code, modulo 256.
 * @example chr(c.code)
 */
export function chr<A extends IntegerOperand>(code: A): Result<'string', A> {
  return apply('chr', code);
}

/**
 * The fewest edits that turn one text into the other.
 * @example levenshtein(c.typed, c.name)
 */
export function levenshtein<A extends TextOperand, B extends TextOperand>(a: A, b: B): Result<'int', A | B> {
  return apply('levenshtein', a, b);
}

/**
 * A number as text such as `1,234.50`, with a half going to the even digit.
 * @example format_number(c.total, 2)
 */
export function format_number<A extends NumberOperand>(value: A, decimals: number): Result<'string', A> {
  return apply('format_number', value, decimals);
}

/**
 * The bytes in base64, in lines of 76 characters.
 * @example base64(c.image)
 */
export function base64<A extends BytesOperand>(bytes: A): Result<'string', A> {
  return apply('base64', bytes);
}

/**
 * The bytes that a base64 text stands for.
 * @example unbase64(c.payload).cast(t.string)
 */
export function unbase64<A extends TextOperand>(text: A): Result<'binary', A> {
  return apply('unbase64', text);
}

/**
 * An integer, or the bytes of a text or a binary, in hexadecimal.
 * @example hex(c.id)
 */
export function hex<A extends BytesOperand | IntegerOperand>(value: A): Result<'string', A> {
  return apply('hex', value);
}

/**
 * The bytes that a hexadecimal text stands for, or null if it is none.
 * @example unhex(c.digest)
 */
export function unhex(text: TextOperand): Result<'binary', null> {
  return apply('unhex', text);
}

/**
 * The text as it stands in a web form or a query string.
 * @example url_encode(c.query)
 */
export function url_encode<A extends TextOperand>(text: A): Result<'string', A> {
  return apply('url_encode', text);
}

/**
 * The reverse of `url_encode`.
 * @example url_decode(c.query)
 */
export function url_decode<A extends TextOperand>(text: A): Result<'string', A> {
  return apply('url_decode', text);
}

/**
 * A random UUID, new on each run. For a key that repeats, use `sha2`.
 * @example uuid()
 */
export function uuid(): Result<'string', never> {
  return apply('uuid');
}
