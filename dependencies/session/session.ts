import { withRereads } from '../datasets/rereading.ts';
import type { RunContext, Scope } from '../datasets/scope.ts';
import { storageOf } from '../datasets/storages.ts';
import { withheld } from '../datasets/withholding.ts';
import { openEngine } from '../engines/open_engine.ts';
import { messageOf } from '../errors/errors.ts';
import type { ReportProgress } from '../logs/logger.ts';
import { createFrames, type Frames } from './frames.ts';
import { createReads, type Reads } from './reads.ts';
import { createRunner } from './runner.ts';
import { createWrites, type Writes } from './writes.ts';

/**
 * A job's way to the engine and to its datasets.
 *
 * @example
 * export async function run(session: Session): Promise<void> {
 *   await session.write(adults, session.read(users).filter((c) => c.age.gte(18)));
 * }
 */
export interface Session extends Frames, Reads, Writes {
  readonly context: RunContext;
}

export interface SessionOptions extends Omit<Scope, 'engine' | 'runner' | 'storageOf' | 'onClose'> {
  readonly progress: ReportProgress;
  /** By default each dataset's real storage. */
  readonly storageOf?: Scope['storageOf'];
}

export interface OpenSession {
  readonly session: Session;
  readonly scope: Scope;
  /** Never rejects: a failure to clean up must not hide how the job went. */
  close(): Promise<void>;
}

export async function openSession({ progress, ...options }: SessionOptions): Promise<OpenSession> {
  const { context, settings, logger, signal } = options;
  const track: Scope['track'] = (action, work) =>
    options.track(action, () =>
      withRereads(work).catch((error: unknown) => Promise.reject(withheld(error, options.ledger))),
    );
  const label = `${context.job} ${context.runId}`;
  const engine = await openEngine({ settings: settings.engine, label, logger, progress, signal });
  const cleanUps = [() => engine.driver.close()];
  const scope: Scope = {
    ...options,
    context: Object.freeze({ ...context }),
    engine,
    track,
    runner: createRunner({ engine, track }),
    storageOf: options.storageOf ?? storageOf,
    onClose: (cleanUp) => void cleanUps.push(cleanUp),
  };
  // The job gets dates of its own, so that changing one cannot move the partitions that it writes.
  const window = Object.freeze({ start: new Date(context.window.start), end: new Date(context.window.end) });
  return {
    scope,
    session: Object.freeze({
      context: Object.freeze({ ...context, window }),
      ...createFrames(scope),
      ...createReads(scope),
      ...createWrites(scope),
    }),
    async close() {
      for (let cleanUp = cleanUps.pop(); cleanUp; cleanUp = cleanUps.pop()) {
        await cleanUp().catch((error: unknown) => logger.warn(`Could not clean up: ${messageOf(error)}`));
      }
    },
  };
}
