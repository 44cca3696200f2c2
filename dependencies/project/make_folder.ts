import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../errors/errors.ts';

/** Another run may remove an empty folder between two of these calls. */
const MOST_TRIES = 20;

/** Makes a folder and those above it. Node's `recursive` never returns where none can be made, as below /proc. */
export function makeFolder(path: string, mode?: number): void {
  for (let tries = 1; ; tries += 1) {
    try {
      mkdirSync(path, { mode });
      return;
    } catch (error) {
      if (existsSync(path) && statSync(path, { throwIfNoEntry: false })?.isDirectory()) return;
      const mayPass = codeOf(error) === 'ENOENT' || codeOf(error) === 'EEXIST';
      if (!mayPass || tries === MOST_TRIES || path === dirname(path)) throw error;
      makeFolder(dirname(path), mode);
    }
  }
}
