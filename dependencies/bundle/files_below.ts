import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** The files below a folder, as paths relative to it. Links are followed, and hidden files are left out. */
export function filesBelow(folder: string): string[] {
  return readdirSync(folder)
    .filter((name) => !name.startsWith('.'))
    .flatMap((name) =>
      statSync(join(folder, name)).isDirectory()
        ? filesBelow(join(folder, name)).map((path) => `${name}/${path}`)
        : [name],
    );
}
