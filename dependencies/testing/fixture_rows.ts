import { existsSync } from 'node:fs';
import { loadConfig } from '../config/load_config.ts';
import { isDataset } from '../datasets/declaration.ts';
import { formatByName } from '../datasets/files/file_formats.ts';
import { type FileOptions, readPath } from '../datasets/reading/read_path.ts';
import { UsageError } from '../errors/errors.ts';
import { silentLogger } from '../logs/logger.ts';
import { toShape } from '../plan/sql_types.ts';
import type { Schema } from '../plan/types.ts';
import { openSession } from '../session/session.ts';
import type { Rows } from './given_rows.ts';
import { testSession, untracked } from './shared_session.ts';

/** How the dataset spells its files, where the fixture is one of them. A bad row in a fixture is always an error. */
function settingsOf(columns: unknown, file: string): FileOptions {
  if (!isDataset(columns) || formatByName(file) !== columns.format) return {};
  return { ...columns.settings, on_bad_rows: 'fail' };
}

/** Reads on the embedded engine whichever the tests run on, since a Spark server may not see the file. */
export async function readFileRows(
  file: string,
  schema: Schema | undefined,
  columns: unknown,
  options: FileOptions,
): Promise<Rows> {
  if (!existsSync(file)) throw new UsageError(`There is no fixture ${file}.`);
  // No configs/ lies below a fixture, so these are the defaults.
  const { settings } = await loadConfig({ projectDir: file, variables: {} });
  const { scope, close } = await openSession({
    context: testSession().context,
    settings,
    baseDir: process.cwd(),
    dryRun: true,
    namespace: undefined,
    logger: { ...silentLogger, warn: (message) => void process.stderr.write(`warning: ${message}\n`) },
    progress: () => {},
    signal: new AbortController().signal,
    ledger: { inputs: [], outputs: [], checks: [] },
    track: untracked,
  });
  try {
    const asked = { ...settingsOf(columns, file), ...options, ...(schema && { schema: toShape(schema) }) };
    const { rows: plan } = await readPath(file, asked, scope, (name) => `the fixture's option ${name}`);
    return { schema: plan.schema, rows: await scope.track('readFixture', () => scope.runner.collect(plan)) };
  } finally {
    await close();
  }
}
