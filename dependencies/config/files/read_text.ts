import { closeSync, openSync, readSync } from 'node:fs';
import { codeOf, messageOf, UsageError } from '../../errors/errors.ts';

const MOST_BYTES = 8 * 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** Read in parts, because a pipe such as `<(…)` does not tell its size. */
function readBytes(file: string): Buffer {
  const handle = openSync(file, 'r');
  try {
    const chunks: Buffer[] = [];
    for (let total = 0; total <= MOST_BYTES; ) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const size = readSync(handle, chunk);
      if (size === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, size));
      total += size;
    }
    throw new Error(`it is larger than ${MOST_BYTES / 1024 / 1024} MiB, the most that config may be`);
  } finally {
    closeSync(handle);
  }
}

function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  const pairs = bytes.subarray(0, bytes.length - (bytes.length % 2));
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return pairs.toString('utf16le');
  if ((first === 0xfe && second === 0xff) || first === 0) return pairs.swap16().toString('utf16le');
  return bytes.toString('utf8');
}

/** A file's text, from UTF-8 or UTF-16, with `\n` for line ends. A byte that is neither becomes U+FFFD. */
export function readText(file: string, name = file): string {
  try {
    return decode(readBytes(file))
      .replace(/^\uFEFF+/, '')
      .replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)));
  } catch (error) {
    throw new UsageError(`Cannot read ${name}: ${REASONS[codeOf(error) ?? ''] ?? messageOf(error)}.`, { cause: error });
  }
}
