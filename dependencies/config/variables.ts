import { statSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { readText } from './files/read_text.ts';
import type { Variables } from './request.ts';

function readDotEnv(folder: string): Variables {
  const file = join(folder, '.env');
  // Python users keep a virtual environment in a folder of this name.
  return statSync(file, { throwIfNoEntry: false })?.isFile() ? (parseEnv(`${readText(file)}\n`) as Variables) : {};
}

/** The process's variables, over those of the folder's `.env`. */
export const variablesIn = (folder: string): Variables => ({ ...readDotEnv(folder), ...process.env });

/** Gives the process the variables of the folder's `.env` that it lacks. Only the executable may do this. */
export function exportDotEnv(folder: string): void {
  for (const [name, value] of Object.entries(readDotEnv(folder))) process.env[name] ??= value;
}

export const variable = (variables: Variables, name: string): string | undefined =>
  Object.hasOwn(variables, name) ? variables[name] : undefined;
