import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { startSession } from './session.ts';

/** One session for all the tests of a file. Await it at the top level. */
export async function sharedSession(options = {}) {
  const root = mkdtempSync(join(tmpdir(), 'submit-test-'));
  const { session, close } = await startSession(root, options);
  afterAll(async () => {
    await close();
    rmSync(root, { recursive: true, force: true });
  });
  return session;
}
