import { join } from 'node:path';
import { expect } from 'vitest';
import { start } from '../../support/cli.ts';
import { pythonBin } from '../../support/servers.ts';

/** Has Python's `deltalake` take these steps on a table, and gives what each gave. */
export async function deltalake(table: string, steps: unknown[][], env = {}) {
  const args = [join(import.meta.dirname, 'use_deltalake.py'), table, JSON.stringify(steps)];
  const { code, stdout, stderr } = await start(join(pythonBin, 'python'), args, { env }).done;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}
