// Moves a whole vector of strings in a few native calls, where the client makes one for each string.
// A string is 16 bytes: its length, then up to 12 bytes of text, or 4 bytes of it and a pointer to all of it.
import { isAscii } from 'node:buffer';
import duckdb, { type Vector } from '@duckdb/node-bindings';

const SIZE = 16;
const INLINE = 12;
const HIGH = 2 ** 32;

/** A gap shorter than a page lies on the pages of the strings around it, so it is safe to read. */
const PAGE = 4096;
const LONGEST_RUN = 2 ** 24;
const NOT_ASCII = /[\x80-\xff]/;

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

function headersOf(vector: Vector, count: number): Buffer<ArrayBuffer> {
  return Buffer.from(new Uint8Array(duckdb.vector_get_data(vector, count * SIZE)).buffer);
}

/** A bit for each row, in whole words of 64. */
const maskBytes = (count: number): number => Math.ceil(count / 64) * 8;

/** Reads strings that lie near each other with one call. `rows` are those whose text is not in their header. */
function readPointed(headers: Buffer<ArrayBuffer>, rows: number[], strings: (string | null)[]): void {
  const words = new Uint32Array(headers.buffer);
  // An address may have tag bits that no number holds, so only its distance from the first is computed.
  const firstHigh = words[(rows[0] ?? 0) * 4 + 3] ?? 0;
  const startOf = (row: number): number => ((words[row * 4 + 3] ?? 0) - firstHigh) * HIGH + (words[row * 4 + 2] ?? 0);
  const endOf = (row: number): number => startOf(row) + (words[row * 4] ?? 0);
  rows.sort((a, b) => (startOf(a) < startOf(b) ? -1 : 1));
  for (let at = 0; at < rows.length; ) {
    const first = rows[at] ?? 0;
    const start = startOf(first);
    let [end, next] = [endOf(first), at + 1];
    for (; next < rows.length && end - start < LONGEST_RUN && startOf(rows[next] ?? 0) < end + PAGE; next++) {
      end = Math.max(end, endOf(rows[next] ?? 0));
    }
    const bytes = asBuffer(duckdb.get_data_from_pointer(headers.buffer, first * SIZE + 8, end - start));
    const text = bytes.toString('latin1');
    const allAscii = isAscii(bytes);
    for (; at < next; at++) {
      const row = rows[at] ?? 0;
      const [from, to] = [startOf(row) - start, endOf(row) - start];
      const part = text.slice(from, to);
      strings[row] = allAscii || !NOT_ASCII.test(part) ? part : bytes.toString('utf8', from, to);
    }
  }
}

export function readStrings(vector: Vector, count: number): (string | null)[] {
  const headers = headersOf(vector, count);
  const words = new Uint32Array(headers.buffer);
  const inlined = headers.toString('latin1');
  const mask: Uint8Array | null = duckdb.vector_get_validity(vector, maskBytes(count));
  const strings = new Array<string | null>(count).fill(null);
  const pointed: number[] = [];
  for (let row = 0; row < count; row++) {
    if (mask && !((mask[row >> 3] ?? 0) & (1 << (row & 7)))) continue;
    const length = words[row * 4] ?? 0;
    const start = row * SIZE + 4;
    const bits = (words[row * 4 + 1] ?? 0) | (words[row * 4 + 2] ?? 0) | (words[row * 4 + 3] ?? 0);
    if (length > INLINE) pointed.push(row);
    else if (bits & 0x80808080) strings[row] = headers.toString('utf8', start, start + length);
    else strings[row] = inlined.slice(start, start + length);
  }
  readPointed(headers, pointed, strings);
  return strings;
}

/** Gives the vector all the text as one string, and then points each row at its own part of that. */
export function writeStrings(vector: Vector, strings: readonly (string | null)[]): void {
  const count = strings.length;
  // The padding keeps even a short text out of its header.
  const text = strings.join('') + ' '.repeat(INLINE + 1);
  const bytes = Buffer.from(text);
  const isOneByteEach = bytes.length === text.length;
  duckdb.vector_ensure_validity_writable(vector);
  const mask = new Uint8Array(maskBytes(count)).fill(0xff);
  duckdb.copy_data_to_vector_validity(vector, 0, mask.buffer, 0, mask.length);
  duckdb.vector_assign_string_element_len(vector, 0, bytes);
  const [, , low = 0, high = 0] = new Uint32Array(headersOf(vector, 1).buffer);

  const headers = new Uint8Array(count * SIZE);
  const words = new Uint32Array(headers.buffer);
  for (let row = 0, start = 0; row < count; row++) {
    const string = strings[row];
    if (typeof string !== 'string') {
      mask[row >> 3] = (mask[row >> 3] ?? 0) & ~(1 << (row & 7));
      continue;
    }
    const length = isOneByteEach ? string.length : Buffer.byteLength(string);
    words[row * 4] = length;
    for (let at = 0; at < (length > INLINE ? 4 : length); at++) headers[row * SIZE + 4 + at] = bytes[start + at] ?? 0;
    if (length > INLINE) {
      words[row * 4 + 2] = low + start;
      words[row * 4 + 3] = high + Math.floor((low + start) / HIGH);
    }
    start += length;
  }
  duckdb.copy_data_to_vector(vector, 0, headers.buffer, 0, headers.length);
  duckdb.copy_data_to_vector_validity(vector, 0, mask.buffer, 0, mask.length);
}
