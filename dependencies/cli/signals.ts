import { setMaxListeners } from 'node:events';
import { EXIT, isSubmitError, SubmitError } from '../errors/errors.ts';
import { claimProcess } from '../runs/stragglers.ts';
import { remark } from './output.ts';

const SIGNALS = { SIGINT: EXIT.sigint, SIGTERM: EXIT.sigterm } as const;
const LAST_MOMENT_MS = 2700;

/** An error that no code caught, as the failure of the run. It keeps its stack, which holds the job's line. */
function uncaught(error: unknown): SubmitError {
  const detail = error instanceof Error ? error.message : String(error);
  const failure = new SubmitError(
    `${detail}\nNothing caught this error. Is an await missing?`,
    isSubmitError(error) ? error.exitCode : EXIT.failed,
    { cause: error },
  );
  return error instanceof Error ? Object.assign(failure, { stack: error.stack }) : failure;
}

/**
 * Runs jobs as the process's one task. `signal` aborts on SIGINT or SIGTERM, and on an error that nothing catches, so
 * that the run cleans up and leaves a record where Node would simply end.
 */
export async function withStopSignal<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  claimProcess();
  let isStopping = false;
  for (const [name, exitCode] of Object.entries(SIGNALS)) {
    // process.exit would wait for a native thread that ignores the cancellation; the signal's default action does not.
    const die = (): void => void process.removeAllListeners(name).kill(process.pid, name);
    process.on(name, () => {
      // A person repeats Ctrl-C to insist. SIGTERM often comes twice, once to the group and once from a wrapper.
      if (isStopping && name === 'SIGINT' && process.stdin.isTTY) die();
      isStopping = true;
      controller.abort(new SubmitError(`The run was stopped by ${name}.`, exitCode));
      setTimeout(die, LAST_MOMENT_MS).unref();
    });
  }
  const fail = (error: unknown): void => controller.abort(uncaught(error));
  process.on('unhandledRejection', fail).on('uncaughtException', fail);
  const refuseEarlyExit = (code: number): void => {
    remark('error: The process was ended in the middle of a run, as by process.exit(). Return or throw instead.');
    process.exitCode = code || EXIT.failed;
  };
  process.on('exit', refuseEarlyExit);
  try {
    return await work(controller.signal);
  } finally {
    process.off('exit', refuseEarlyExit);
  }
}
