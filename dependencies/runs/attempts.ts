import type { Ledger } from '../datasets/ledger.ts';
import { EXIT, messageOf } from '../errors/errors.ts';
import { formatDuration } from '../time/durations.ts';
import { type JobWatch, watchJob } from './job_watch.ts';
import type { PreparedRun } from './prepared_run.ts';
import { exitCodeOf } from './record.ts';
import { CLEAN_UP_MS, onAbort, pause, unlessAborted } from './stopping.ts';

export interface AttemptScope extends JobWatch {
  readonly signal: AbortSignal;
  readonly ledger: Ledger;
}

/** Opens a session, calls the job through `watch`, and closes the session. */
export type Attempt = (scope: AttemptScope) => Promise<void>;

async function attemptOnce(run: PreparedRun, attempt: Attempt, ledger: Ledger, stop: AbortSignal): Promise<void> {
  const controller = new AbortController();
  const { signal } = controller;
  const stopListening = onAbort(stop, () => controller.abort(stop.reason));
  try {
    signal.throwIfAborted();
    await unlessAborted(attempt({ signal, ledger, ...watchJob(run, controller) }), signal, CLEAN_UP_MS);
  } catch (error) {
    // What cancelled work throws is only an echo of the cause.
    throw signal.aborted ? signal.reason : error;
  } finally {
    stopListening();
  }
}

/** Attempts a run until it succeeds, fails for good or has used up `run.retries`. Each attempt adds its ledger. */
export async function attemptWithRetries(
  run: PreparedRun,
  attempt: Attempt,
  ledgers: Ledger[],
  stop: AbortSignal,
): Promise<void> {
  const { retries, retry_delay, retry_max_delay } = run.loaded.settings.run;
  for (let retry = 0; ; retry += 1) {
    const ledger: Ledger = { inputs: [], outputs: [], checks: [] };
    ledgers.push(ledger);
    try {
      return await attemptOnce(run, attempt, ledger, stop);
    } catch (error) {
      if (exitCodeOf(error) !== EXIT.tryLater || retry >= retries || stop.aborted) throw error;
      const delay = Math.min(retry_delay * 2 ** Math.min(retry, 32), retry_max_delay);
      run.logger.warn(`${messageOf(error)}\nRetry ${retry + 1} of ${retries} in ${formatDuration(delay)}.`);
      await pause(delay, stop);
    }
  }
}

/** The last attempt's ledger, with what earlier attempts published and the last did not reach. */
export function mergeLedgers(ledgers: readonly Ledger[]): Ledger {
  const outputs = ledgers.reduce<Ledger['outputs']>(
    (earlier, { outputs: later }) => [
      ...earlier.filter(({ dataset }) => !later.some((output) => output.dataset === dataset)),
      ...later,
    ],
    [],
  );
  return { inputs: [...(ledgers.at(-1)?.inputs ?? [])], outputs, checks: [...(ledgers.at(-1)?.checks ?? [])] };
}
