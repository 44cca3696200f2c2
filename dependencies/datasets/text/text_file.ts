import {
  bytesOf,
  checkIsText,
  damagedGzip,
  decoderFor,
  detectEncoding,
  isGzip,
  markedEncoding,
  startsAsUtf8,
  UTF8,
  WINDOWS_1252,
} from './decoding.ts';
import type { Expected, Sample } from './records.ts';

export const SAMPLE_BYTES = 1 << 15;

type Named = Pick<Expected, 'location' | 'settings' | 'option'>;

export interface Opening extends Sample {
  /** What the settings or the file's own mark say. */
  readonly encoding: string | undefined;
  /** Whether the bytes so far are what the engines take: UTF-8, with one kind of line end. */
  readonly isPlain: boolean;
  readonly hasMark: boolean;
}

/** The start of a file as text, given its first bytes and its size. */
export async function openText(
  head: Uint8Array,
  size: number,
  { location, settings, option }: Named,
  most = SAMPLE_BYTES,
): Promise<Opening> {
  const gzip = isGzip(head);
  let [bytes, isWhole] = [head, head.length === size];
  if (gzip) {
    const { gunzipSync, constants } = await import('node:zlib');
    const packed = head.subarray(0, Math.max(SAMPLE_BYTES, most >> 4));
    isWhole &&= size <= packed.length;
    try {
      bytes = gunzipSync(packed, isWhole ? {} : { finishFlush: constants.Z_SYNC_FLUSH });
    } catch (error) {
      throw damagedGzip(location, error);
    }
    isWhole &&= bytes.length <= most;
    bytes = bytes.subarray(0, most);
  }
  checkIsText(bytes, location);
  const marked = markedEncoding(bytes);
  const encoding = marked ?? settings.encoding?.toLowerCase().replace(/^utf-?8(-sig)?$/, UTF8);
  const isUtf8 = (encoding ?? UTF8) === UTF8 && startsAsUtf8(bytes);
  const decoder = await decoderFor(encoding ?? (isUtf8 ? UTF8 : WINDOWS_1252), option('encoding'));
  const text = decoder.write(bytes);
  const hasOddEnds = /\r[^\n]/.test(text) || (text.includes('\r') && /[^\r]\n/.test(text));
  return { text, isWhole, size, gzip, encoding, isPlain: isUtf8 && !hasOddEnds, hasMark: marked !== undefined };
}

/** The encoding of all of a file that is on the local disk. */
export async function encodingOf(localFile: string, opening: Opening, { location, option }: Named): Promise<string> {
  if (opening.encoding !== undefined && opening.encoding !== UTF8) return opening.encoding;
  const bytes = bytesOf(localFile, opening.gzip, location);
  return detectEncoding(bytes, location, option('encoding'), opening.encoding === undefined);
}

/** A local file's text in parts, each with whether it is the last. */
export async function* textOf(
  localFile: string,
  gzip: boolean,
  encoding: string,
  named: Named,
): AsyncIterable<[string, boolean]> {
  const decoder = await decoderFor(encoding, named.option('encoding'));
  for await (const bytes of bytesOf(localFile, gzip, named.location)) yield [decoder.write(bytes), false];
  yield [decoder.end(), true];
}
