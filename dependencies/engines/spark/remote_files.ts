import { writeFile } from 'node:fs/promises';
import { QueryError } from '../../errors/errors.ts';
import { escapeGlob, type RemoteFile, type RemoteFiles } from '../file_reader.ts';
import type { SparkDriver } from './driver.ts';

/** Spark reads a binary file whole, so a larger one has its first lines read instead. */
const LARGEST_READ_WHOLE = 1 << 23;
const HEAD_LINES = 500;

/** A location without its scheme and host, which the server may spell in another way. */
const pathIn = (location: string): string => location.replace(/^[a-z][a-z0-9+.-]*:(\/\/[^/]*)?/i, '');

/** Lists and fetches files by way of the cluster. */
export function remoteFiles(driver: SparkDriver): RemoteFiles {
  const open = (format: string, paths: readonly string[], select = ['*']): Promise<string> =>
    driver.load({ format, paths, select, options: { recursiveFileLookup: 'true' } });
  const exactly = ({ location }: RemoteFile): string => escapeGlob(driver.locate(location));

  async function contents(files: readonly RemoteFile[], sql: string): Promise<Map<string, Uint8Array>> {
    if (files.length === 0) return new Map();
    const rows = await driver.execute(`SELECT path, ${sql} FROM ${await open('binaryFile', files.map(exactly))}`);
    return new Map(rows.map(([path, bytes]) => [pathIn(String(path)), bytes as Uint8Array]));
  }

  async function firstLines(file: RemoteFile, length: number): Promise<Uint8Array> {
    const view = await open('text', [exactly(file)], ['value', '_metadata.file_block_start AS start']);
    const lines = await driver.execute(
      `SELECT substring(CAST(value AS BINARY), 1, ${length}) FROM ${view} WHERE start = 0 LIMIT ${HEAD_LINES}`,
    );
    const head = Buffer.concat(lines.flatMap(([line]) => [line as Uint8Array, Buffer.from('\n')])).subarray(0, length);
    // Spark has unpacked the lines, and the caller expects the file's own kind of bytes.
    return file.location.endsWith('.gz') ? (await import('node:zlib')).gzipSync(head) : head;
  }

  return {
    async list(root, globs) {
      const below = globs.length === 0 ? '' : `/{${globs.join(',')}}`;
      try {
        const view = await open('binaryFile', [`${escapeGlob(driver.locate(root))}${below}`]);
        const rows = await driver.execute(`SELECT path, length, modificationTime FROM ${view}`);
        const base = pathIn(root);
        return rows.map(([path, size, modified]) => {
          const found = pathIn(String(path));
          const location = root + found.slice(found.indexOf(base) + base.length);
          return { location, size: Number(size), modified: new Date(String(modified)) };
        });
      } catch (error) {
        if (error instanceof QueryError && error.errorClass === 'PATH_NOT_FOUND') return [];
        throw error;
      }
    },

    async heads(files, length) {
      const small = await contents(
        files.filter(({ size }) => size <= LARGEST_READ_WHOLE),
        `substring(content, 1, ${length})`,
      );
      const heads: Uint8Array[] = [];
      for (const file of files) heads.push(small.get(pathIn(file.location)) ?? (await firstLines(file, length)));
      return heads;
    },

    async download(file, localFile) {
      const [bytes = new Uint8Array()] = (await contents([file], 'content')).values();
      await writeFile(localFile, bytes);
    },
  };
}
