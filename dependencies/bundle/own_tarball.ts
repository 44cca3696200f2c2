import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { createTar } from 'nanotar';
import { PACKAGE_ROOT } from '../project/this_package.ts';
import { filesBelow } from './files_below.ts';

const LONGEST_PATH = 100;

/** The copy of this package that is running, as `npm pack` would give it, but without building it again. */
export function ownTarball(): Uint8Array {
  const folders: string[] = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')).files;
  const paths = [
    ...['package.json', 'README.md', 'LICENSE'],
    ...folders.flatMap((folder) => filesBelow(join(PACKAGE_ROOT, folder)).map((path) => `${folder}/${path}`)),
  ];
  const files = paths.sort().map((path) => ({ name: `package/${path}`, data: readFileSync(join(PACKAGE_ROOT, path)) }));
  // The tar writer would cut a longer one short without a word.
  const long = files.find(({ name }) => Buffer.byteLength(name) > LONGEST_PATH);
  if (long) throw new Error(`The path ${long.name} is too long for a tar file.`);
  return gzipSync(createTar(files, { attrs: { mtime: Date.UTC(2000, 0, 1), mode: '644' } }));
}
