import { EXIT, SubmitError } from '../errors/errors.ts';
import { describeError } from '../project/describe_error.ts';
import type { PreparedRun } from './prepared_run.ts';
import { CLEAN_UP_MS, unlessAborted } from './stopping.ts';
import { awaitStragglers, whenNothingIsLeftToDo } from './stragglers.ts';

/** Sees to it that a job counts as successful only if all the work that it started has succeeded. */
export interface JobWatch {
  /** Registers work that a job starts. */
  track<T>(label: string, work: () => Promise<T>): Promise<T>;
  /** Calls the job's `run`. Rejects if the job failed in any way, and at once if the run is stopped. */
  watch(run: () => unknown): Promise<void>;
}

/** Knows whether anyone asked for its result: `await` calls `then` on all but a plain promise. */
class WatchedPromise<T> extends Promise<T> {
  static override readonly [Symbol.species] = Promise;
  isSeen = false;

  // biome-ignore lint/suspicious/noThenProperty: this is a promise
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isSeen = true;
    return super.then(onValue, onError);
  }
}

export function watchJob({ project, logger }: PreparedRun, attempt: AbortController): JobWatch {
  const pending = new Map<Error, Promise<unknown>>();
  const failed: { promise: WatchedPromise<unknown>; error: unknown }[] = [];
  let hasReturned = false;

  const forgotten = (started: Error): SubmitError => {
    const message = `The job returned without waiting for ${describeError(started, project)}\nIs an await missing?`;
    return new SubmitError(message, EXIT.failed);
  };

  function track<T>(label: string, work: () => Promise<T>): Promise<T> {
    // Its stack holds the job's line.
    const started = new Error(label);
    if (hasReturned) attempt.abort(forgotten(started));
    const result = (async () => {
      attempt.signal.throwIfAborted();
      return work();
    })().finally(() => pending.delete(started));
    const promise = new WatchedPromise<T>((resolve, reject) => result.then(resolve, reject));
    // This handler goes round `then`, so that it does not count as the job's.
    const settled = Promise.prototype.then.call(promise, undefined, (error: unknown) =>
      failed.push({ promise, error }),
    );
    pending.set(started, settled);
    return promise;
  }

  async function watch(run: () => unknown): Promise<void> {
    attempt.signal.throwIfAborted();
    const stopWatching = whenNothingIsLeftToDo(() =>
      attempt.abort(
        new SubmitError('The job is waiting for a promise that can never settle: nothing is left to do.', EXIT.failed),
      ),
    );
    const stragglers = awaitStragglers();
    try {
      const result = await unlessAborted((async () => run())(), attempt.signal);
      hasReturned = true;
      if (result === false) throw new SubmitError('The job returned false.', EXIT.failed);
      const [unfinished] = pending.keys();
      if (unfinished) throw forgotten(unfinished);
      if (!(await stragglers(attempt.signal))) {
        logger.warn('The job returned with a timer, process or socket still open, which the run does not wait for.');
      }
      const unseen = failed.find(({ promise }) => !promise.isSeen);
      if (unseen) throw unseen.error;
      attempt.signal.throwIfAborted();
    } catch (error) {
      // Work that is still under way must not publish for a job that has failed.
      if (pending.size > 0) {
        attempt.abort(error);
        await unlessAborted(Promise.all(pending.values()), attempt.signal, CLEAN_UP_MS / 2).catch(() => {});
      }
      throw error;
    } finally {
      hasReturned = true;
      stopWatching();
    }
  }

  return { track, watch };
}
