import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { defineDataset } from '../../../dependencies/index.ts';
import { writeFiles } from '../../support/folders.ts';
import { startSession } from '../../support/session.ts';

/** One session for a file of tests, and a way to give each test a dataset of its own in it. */
export function sharedSession(options = {}) {
  const shared = {
    count: 0,
    /** Declares a dataset whose folder holds these files. */
    dataset(declaration, files) {
      shared.count += 1;
      const name = `data${shared.count}`;
      writeFiles(join(shared.root, name), files);
      shared.logs.length = 0;
      return defineDataset({ name, ...declaration });
    },
    /** The rows as lists of values, by their first column. */
    async rows(dataset, readOptions) {
      const rows = await shared.session.read(dataset, readOptions).collect();
      return rows.map(Object.values).sort(([a], [b]) => (a < b ? -1 : 1));
    },
    warnings: () => shared.logs.filter(({ level }) => level === 'warn').map(({ message }) => message),
  };
  beforeAll(async () => {
    Object.assign(shared, await startSession(realpathSync(mkdtempSync(join(tmpdir(), 'submit-test-'))), options));
  });
  afterAll(async () => {
    await shared.close();
    rmSync(shared.root, { recursive: true });
  });
  return shared;
}

export const failure = (promise) =>
  promise.then(
    (rows) => Promise.reject(new Error(`Read ${rows.length} rows without an error`)),
    (error) => `${error.exitCode} ${error.message}`,
  );
