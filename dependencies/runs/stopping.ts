import { EXIT, isSubmitError, SubmitError } from '../errors/errors.ts';

// A scheduler may follow SIGTERM with SIGKILL after 5 s. These two waits keep a stop under 3 s.
export const CLEAN_UP_MS = 1800;
export const REPORT_MS = 600;

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Why a caller's signal was aborted, as an error with an exit code. */
export function stopReason({ reason }: AbortSignal): SubmitError {
  return isSubmitError(reason) ? reason : new SubmitError('The run was stopped.', EXIT.sigterm, { cause: reason });
}

/** Calls `listener` on abort, or now if that is past. Gives the function that stops listening. */
export function onAbort(signal: AbortSignal | undefined, listener: (signal: AbortSignal) => void): () => void {
  const call = (): void => signal && listener(signal);
  if (signal?.aborted) call();
  else signal?.addEventListener('abort', call, { once: true });
  return () => signal?.removeEventListener('abort', call);
}

/** Node fires a longer timer at once. */
export const startTimer = (action: () => void, milliseconds: number): NodeJS.Timeout =>
  setTimeout(action, Math.min(milliseconds, LONGEST_TIMER_MS));

/** Like `work`, but if that is still pending `graceMs` after an abort, it is given up for the signal's reason. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal, graceMs = 0): Promise<T> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const stopListening = onAbort(signal, () => {
      timer = setTimeout(() => reject(signal.reason), graceMs);
    });
    work.then(resolve, reject).finally(() => {
      stopListening();
      clearTimeout(timer);
    });
  });
}

/** Waits, or rejects with the signal's reason. */
export async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const elapsed = new Promise<void>((resolve) => {
    timer = startTimer(resolve, milliseconds);
  });
  await unlessAborted(elapsed, signal).finally(() => clearTimeout(timer));
}
