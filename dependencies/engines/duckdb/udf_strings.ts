// Moves a whole vector of strings in a few native calls, where the client makes one for each string.
// A string is 16 bytes: its length, then up to 12 bytes of text, or 4 bytes of it and a pointer to all of it.
import { isAscii } from 'node:buffer';
import duckdb, { type Vector } from '@duckdb/node-bindings';

const SIZE = 16;
const INLINE = 12;
const HIGH = 2 ** 32;

/** A gap shorter than a page lies on the pages of the strings around it, so it is safe to read. */
const LONGEST_GAP = 1024;
const LONGEST_RUN = 2 ** 24;

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

function headersOf(vector: Vector, count: number): Buffer<ArrayBuffer> {
  return Buffer.from(new Uint8Array(duckdb.vector_get_data(vector, count * SIZE)).buffer);
}

/** A bit for each row, in whole words of 64. */
const maskBytes = (count: number): number => Math.ceil(count / 64) * 8;

export function readStrings(vector: Vector, count: number): (string | null)[] {
  const headers = headersOf(vector, count);
  const words = new Uint32Array(headers.buffer);
  const mask: Uint8Array | null = duckdb.vector_get_validity(vector, maskBytes(count));
  const lengthAt = (row: number): number => words[row * 4] ?? 0;
  // An address may have tag bits that no number holds, so only its distance from another is computed.
  const distance = (from: number, to: number): number =>
    ((words[to * 4 + 3] ?? 0) - (words[from * 4 + 3] ?? 0)) * HIGH +
    (words[to * 4 + 2] ?? 0) -
    (words[from * 4 + 2] ?? 0);
  const strings = new Array<string | null>(count).fill(null);

  let run: number[] = [];
  let size = 0;
  const readRun = (): void => {
    const [first] = run;
    if (first === undefined) return;
    const bytes = asBuffer(duckdb.get_data_from_pointer(headers.buffer, first * SIZE + 8, size));
    const text = isAscii(bytes) ? bytes.toString('latin1') : undefined;
    for (const row of run) {
      const start = distance(first, row);
      const end = start + lengthAt(row);
      strings[row] = text === undefined ? bytes.toString('utf8', start, end) : text.slice(start, end);
    }
    run = [];
    size = 0;
  };

  const inlined = headers.toString('latin1');
  for (let row = 0; row < count; row++) {
    if (mask && !((mask[row >> 3] ?? 0) & (1 << (row & 7)))) continue;
    const length = lengthAt(row);
    if (length <= INLINE) {
      const start = row * SIZE + 4;
      const bits = (words[row * 4 + 1] ?? 0) | (words[row * 4 + 2] ?? 0) | (words[row * 4 + 3] ?? 0);
      strings[row] =
        bits & 0x80808080 ? headers.toString('utf8', start, start + length) : inlined.slice(start, start + length);
      continue;
    }
    const start = distance(run[0] ?? row, row);
    if (start < 0 || start > size + LONGEST_GAP || size > LONGEST_RUN) readRun();
    size = Math.max(size, (run.length > 0 ? start : 0) + length);
    run.push(row);
  }
  readRun();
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
