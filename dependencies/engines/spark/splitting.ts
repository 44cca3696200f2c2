import { createReadStream } from 'node:fs';
import { isAbsolute } from 'node:path';
import type { CsvFormat, Scan } from '../file_reader.ts';

/** Smaller files keep the cluster's cores busy without being split. */
const SMALLEST_FILE = 32 * 2 ** 20;
/** The submitter searches this much in about a second. */
const MOST_SEARCHED = 2 ** 31;

async function mayHold(file: string, text: string): Promise<boolean> {
  try {
    for await (const bytes of createReadStream(file, { highWaterMark: 2 ** 20 })) {
      if (bytes.includes(text)) return true;
    }
    return false;
  } catch {
    return true;
  }
}

/**
 * Spark gives a whole file to one task if a field may hold a line break. Only a quoted field can, so large files on the
 * submitter's own disk are searched for a quote, which takes a fraction of the time that splitting them saves.
 */
export async function mayBreakLines({ multiline, gzip, quote, delimiter }: CsvFormat, scan: Scan): Promise<boolean> {
  const { files, stored, bytes = 0 } = scan;
  const isWorthSearching = bytes >= files.length * SMALLEST_FILE && bytes <= MOST_SEARCHED && files.every(isAbsolute);
  // In a file that it splits, Spark drops each line of white space, which may be a row where no delimiter shows.
  const readsAlike = stored.length > 1 && delimiter.trim() !== '' && Buffer.byteLength(quote) === 1;
  if (!multiline || gzip || !readsAlike || !isWorthSearching) return multiline;
  for (const file of files) if (await mayHold(file, quote)) return true;
  return false;
}
