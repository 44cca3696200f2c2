import { checkNamespace } from '../datasets/binding.ts';
import type { Ledger } from '../datasets/ledger.ts';
import { EXIT, messageOf, SubmitError } from '../errors/errors.ts';
import { describeError } from '../project/describe_error.ts';
import { formatDuration } from '../time/durations.ts';
import { formatInstant } from '../time/format.ts';
import { type Attempt, attemptWithRetries, mergeLedgers } from './attempts.ts';
import { historyOf, saveRecord } from './history.ts';
import { codeOfProject, schedulerIds } from './origin.ts';
import type { PreparedRun } from './prepared_run.ts';
import { blankRecord, exitCodeOf, type RunRecord, recordWindow, type StartedRecord, statusOf } from './record.ts';
import { recordArguments, repeatCommand } from './repeat.ts';
import { onAbort, REPORT_MS, startTimer, stopReason, unlessAborted } from './stopping.ts';

/** What is known of a run when it starts. */
function openRecord(run: PreparedRun, lookback: readonly RunRecord[]): StartedRecord {
  const { project, job, options, loaded, runId } = run;
  return {
    ...blankRecord(),
    job: job.name,
    env: loaded.env,
    run_id: runId,
    window: recordWindow(loaded.window),
    namespace: options.namespace ?? null,
    dry_run: options.dryRun ?? false,
    lookback: lookback.map(({ run_id, window, status, exit_code }) => ({ run_id, window, status, exit_code })),
    code: codeOfProject(project),
    scheduler: schedulerIds(options.variables ?? process.env),
    command: repeatCommand(run),
    arguments: recordArguments(options, loaded.mask),
    config: loaded.masked,
  };
}

/** Anything can be thrown, `undefined` too. */
type Failure = { readonly error: unknown } | undefined;

const failureOf = (work: Promise<void>): Promise<Failure> =>
  work.then(
    () => undefined,
    (error: unknown) => ({ error }),
  );

function closeRecord(run: PreparedRun, opened: StartedRecord, ledgers: Ledger[], failure: Failure): StartedRecord {
  const { mask } = run.loaded;
  const { inputs, outputs, checks } = mergeLedgers(ledgers);
  const finished = new Date();
  const exitCode = failure ? exitCodeOf(failure.error) || EXIT.failed : EXIT.done;
  const error = failure && {
    name: failure.error instanceof Error ? failure.error.name : 'Error',
    message: mask(describeError(failure.error, run.project)),
  };
  return {
    ...opened,
    status: statusOf(exitCode),
    exit_code: exitCode,
    finished_at: finished.toISOString(),
    duration_ms: finished.getTime() - Date.parse(opened.started_at),
    attempts: ledgers.length,
    inputs: inputs.map((input) => ({ ...input, location: mask(input.location) })),
    outputs: outputs.map((output) => ({ ...output, location: mask(output.location) })),
    checks,
    error: error ?? null,
  };
}

function announce({ options, loaded, logger }: PreparedRun, { command }: StartedRecord): void {
  const [start, end] = [loaded.window.start, loaded.window.end].map((bound) =>
    formatInstant(bound, loaded.settings.window.timezone),
  );
  logger.info(`Running in ${loaded.env} for the window from ${start} to ${end}`);
  if ((options.triggerTime ?? options.windowStart ?? options.windowEnd) === undefined) {
    logger.info(`No time was given, so the trigger time is now. To repeat this run: ${command}`);
  }
}

function summarise({ logger }: PreparedRun, record: StartedRecord): void {
  // A dry run computes nothing, so it has no counts.
  const outputs = record.outputs.map(({ dataset, rows }) =>
    record.dry_run ? `to ${dataset}` : `${rows} ${rows === 1 ? 'row' : 'rows'} to ${dataset}`,
  );
  const wrote = `${record.dry_run ? 'would write' : 'wrote'} ${outputs.join(', ') || 'nothing'}`;
  const took = formatDuration(record.duration_ms);
  if (!record.error) {
    logger.info(`Succeeded in ${took}; ${wrote}`);
    return;
  }
  logger.error(record.error.message);
  const verdict = record.status === 'stopped' ? 'Stopped' : 'Failed';
  logger.error(`${verdict} after ${took} with exit ${record.exit_code}; ${wrote}. To repeat it: ${record.command}`);
}

async function keep(run: PreparedRun, record: StartedRecord): Promise<void> {
  const { job, options, logger } = run;
  try {
    await saveRecord(await historyOf(run, job.name, options.namespace), record);
  } catch (error) {
    logger.warn(`The run record was not stored under run.state_dir: ${messageOf(error)}`);
  }
}

async function emit(run: PreparedRun, record: StartedRecord, moment: 'start' | 'end'): Promise<void> {
  const { url, file } = run.loaded.settings.run.lineage;
  if ((url || file) && !record.dry_run) await (await import('./lineage.ts')).emitLineage(run, record, moment);
}

/** Runs `attempt` under the run's timeout, retries and signal, and reports how it went, a failure too. */
export async function superviseRun(run: PreparedRun, attempt: Attempt): Promise<RunRecord> {
  if (run.options.namespace !== undefined) checkNamespace(run.options.namespace);
  const { window, run: settings } = run.loaded.settings;
  const redone: RunRecord[] = [];
  const earlierFailure =
    window.lookback > 0 ? await failureOf((await import('./lookback.ts')).redoEarlierWindows(run, redone)) : undefined;

  const opened = openRecord(run, redone);
  announce(run, opened);
  const started = emit(run, opened, 'start');

  const stop = new AbortController();
  const stopListening = onAbort(run.options.signal, (signal) => stop.abort(stopReason(signal)));
  const timeOut = (limit: number): void =>
    stop.abort(new SubmitError(`The run timed out: run.timeout is ${formatDuration(limit)}.`, EXIT.failed));
  const { timeout } = settings;
  const timer = timeout ? startTimer(() => timeOut(timeout), timeout).unref() : undefined;
  const ledgers: Ledger[] = [];
  const failure = earlierFailure ?? (await failureOf(attemptWithRetries(run, attempt, ledgers, stop.signal)));
  clearTimeout(timer);
  stopListening();

  const record = closeRecord(run, opened, ledgers, failure);
  const reports = Promise.all([record.dry_run || keep(run, record), started.then(() => emit(run, record, 'end'))]);
  await unlessAborted(reports, run.options.signal ?? new AbortController().signal, REPORT_MS).catch(() =>
    run.logger.warn('The run was stopped before its record and lineage were all delivered.'),
  );
  summarise(run, record);
  return record;
}
