import { onTestFinished } from 'vitest';
import { loadConfig } from '../../dependencies/config/load_config.ts';
import { openSession } from '../../dependencies/session/session.ts';
import { tempFolder } from './folders.ts';

export const testEngine = process.env.SUBMIT_TEST_ENGINE ?? 'duckdb';

/** The overrides that choose the engine under test, for `submit()` or the command line. */
export function engineArguments(engine = testEngine): string[] {
  if (engine !== 'spark') return [];
  if (!process.env.SPARK_REMOTE) throw new Error('SPARK_REMOTE is not set. `make test-interop` starts Spark.');
  return ['engine.type=spark', `engine.remote=${process.env.SPARK_REMOTE}`];
}

/**
 * Opens a session whose datasets lie in `root`. The caller closes it. `logs` collects `{ level, message, fields }`, and
 * other options (`dryRun`, `namespace`, `signal`, `storageOf`) go to the session.
 */
export async function startSession(
  root: string,
  { overrides = [], windowStart = '2024-03-10', engine = testEngine, job = 'test', variables = {}, ...rest } = {},
) {
  const texts = [`storage.root=${root}`, ...engineArguments(engine), ...overrides];
  const { settings, window } = await loadConfig({
    projectDir: root,
    overrides: texts.map((text) => ({ kind: 'override', text })),
    time: { windowStart },
    variables,
    schema: {},
    job,
  });
  const logs = [];
  const log = (level) => (message, fields) => void logs.push({ level, message, fields });
  const ledger = { inputs: [], outputs: [], checks: [] };
  const opened = await openSession({
    context: { job, env: 'local', runId: `test-${Math.random().toString(36).slice(2)}`, window },
    settings,
    baseDir: root,
    dryRun: false,
    namespace: undefined,
    logger: { debug: log('debug'), info: log('info'), warn: log('warn'), error: log('error') },
    progress: () => {},
    signal: new AbortController().signal,
    ledger,
    track: (_label, work) => work(),
    ...rest,
  });
  return { ...opened, root, logs, ledger };
}

/** Like `startSession`, in a new folder unless `root` is given, and closed when the current test ends. */
export async function testSession({ root = tempFolder(), ...options } = {}) {
  const opened = await startSession(root, options);
  onTestFinished(opened.close);
  return opened;
}
