import { engine as defaults } from '../config/sections/engine.ts';
import type { Engine } from '../engines/engine.ts';
import { openEngine } from '../engines/open_engine.ts';
import { UsageError } from '../errors/errors.ts';
import type { Runner } from '../frame/runner.ts';
import { silentLogger } from '../logs/logger.ts';
import { createFrames } from '../session/frames.ts';
import { createRunner } from '../session/runner.ts';
import type { Session } from '../session/session.ts';
import { testEngine } from './test_engine.ts';

/** The start of the day that a test runs for unless it gives a time, and that day's end. */
const DEFAULT_START = '2024-01-01T00:00:00Z';
export const DEFAULT_END = '2024-01-02T00:00:00Z';

let opening: Promise<Engine> | undefined;

function opened(): Promise<Engine> {
  if (opening) return opening;
  opening = openEngine({
    settings: {
      ...testEngine(),
      threads: defaults.threads.default,
      memory_limit: defaults.memory_limit.default,
      extension_dir: defaults.extension_dir.default,
      shares_paths: defaults.shares_paths.default,
      executor_node: defaults.executor_node.default,
      conf: defaults.conf.default,
    },
    label: 'tests',
    logger: silentLogger,
    progress: () => {},
    signal: new AbortController().signal,
  });
  process.on('beforeExit', closeSharedSession);
  return opening;
}

/** Frees the engine. A later query opens it again. */
export async function closeSharedSession(): Promise<void> {
  const closing = opening;
  opening = undefined;
  process.off('beforeExit', closeSharedSession);
  // The query that met a failure to open has reported it.
  await closing?.then(
    ({ driver }) => driver.close(),
    () => {},
  );
}

/** Starts with the first query, so that making a frame needs no `await`. */
const engine: Engine = {
  driver: {
    async *rows(plan) {
      yield* (await opened()).driver.rows(plan);
    },
    cache: async (plan) => (await opened()).driver.cache(plan),
    explain: async (plan) => (await opened()).driver.explain(plan),
    sql: async (request) => (await opened()).driver.sql(request),
    close: closeSharedSession,
  },
  fileReader: async () => (await opened()).fileReader(),
  fileWriter: async () => (await opened()).fileWriter(),
  tables: async () => (await opened()).tables(),
};

export const untracked: Runner['track'] = (_label, work) => work();

export const sharedRunner: Runner = createRunner({ engine, track: untracked });

function refuse(): never {
  throw new UsageError(
    'testSession() has no datasets and reads no files. Make a frame with testFrame or readFixture, ' +
      'or run the job with inMemory().',
  );
}

let session: Session | undefined;

/**
 * The one session that a test file's frames share. It has no datasets. With `SUBMIT_TEST_ENGINE=spark` it runs on the
 * server that `SPARK_REMOTE` names.
 *
 * @example
 * const hours = testSession().range(24);
 */
export function testSession(): Session {
  session ??= Object.freeze({
    context: Object.freeze({
      job: 'test',
      env: 'test',
      runId: 'test',
      window: Object.freeze({ start: new Date(DEFAULT_START), end: new Date(DEFAULT_END) }),
    }),
    ...createFrames({ runner: sharedRunner, engine, track: untracked }),
    ...{ read: refuse, exists: refuse, partitions: refuse, readFile: refuse, write: refuse, writeAll: refuse },
  });
  return session;
}
