import { EXIT, SubmitError } from '../errors/errors.ts';
import { formatBound } from '../time/format.ts';
import { previousWindow } from '../time/grid.ts';
import type { Window } from '../time/window.ts';
import { historyOf, listHistory, readRecords } from './history.ts';
import { forWindow, type PreparedRun } from './prepared_run.ts';
import type { RunRecord } from './record.ts';

async function hasEverSucceeded(run: PreparedRun, window: Window): Promise<boolean> {
  const { job, options, logger } = run;
  const history = await historyOf(run, job.name, options.namespace);
  const entries = (await listHistory(history)).filter(({ windowStart }) => windowStart === window.start.getTime());
  return (await readRecords(history, entries, logger)).some(({ status }) => status === 'succeeded');
}

/** Redoes the `window.lookback` windows before the run's own, oldest first, each as a run with its own record. */
export async function redoEarlierWindows(run: PreparedRun, redone: RunRecord[]): Promise<void> {
  const settings = run.loaded.settings.window;
  const windows: Window[] = [];
  while (windows.length < settings.lookback) windows.unshift(previousWindow(windows[0] ?? run.loaded.window, settings));
  for (const window of windows) {
    const record = await run.submit(forWindow(run.options, window.start, settings.lookback));
    redone.push(record);
    if (record.status === 'succeeded') continue;
    const name = formatBound(window.start, settings.timezone);
    // A new job's first runs look back to before its input began.
    if (record.exit_code === EXIT.tryLater && !(await hasEverSucceeded(run, window))) {
      run.logger.warn(`The earlier window ${name} is not ready and has never succeeded, so there is nothing to redo.`);
      continue;
    }
    throw new SubmitError(
      `The earlier window ${name} ${record.status} (run ${record.run_id}), so this one was not started. ` +
        'To run it alone, add window.lookback=0.',
      record.exit_code,
    );
  }
}
