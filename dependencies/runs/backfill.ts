import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { EXIT, UsageError } from '../errors/errors.ts';
import type { LogStream } from '../logs/create_logger.ts';
import { openLogs } from '../logs/open_logs.ts';
import { configure } from '../project/configure.ts';
import { importJob } from '../project/jobs.ts';
import { findProject, modulesIn } from '../project/project.ts';
import { formatDuration } from '../time/durations.ts';
import { formatBound } from '../time/format.ts';
import { parseBound } from '../time/resolve.ts';
import type { Window } from '../time/window.ts';
import { placeMarker } from './backfill_marker.ts';
import { BackfillQueue } from './backfill_queue.ts';
import { historyOf, listHistory, readRecords, recordText } from './history.ts';
import { buildsOnEarlierRuns } from './ordering.ts';
import { codeOfProject } from './origin.ts';
import { forWindow, type PreparedRun, type RunOptions, type Submit } from './prepared_run.ts';
import { type RecordedWindow, type RunRecord, recordWindow, statusOf } from './record.ts';
import { commandLine, recordArguments } from './repeat.ts';
import { stopReason } from './stopping.ts';
import { windowRange } from './window_range.ts';
import { type ListedHistory, latestRuns, windowStates } from './window_states.ts';

const RECENT_RUNS = 10;

export interface BackfillOptions extends RunOptions {
  readonly from: string;
  readonly to: string;
  /** Leaves out the windows that are done. */
  readonly missing?: boolean | undefined;
  /** Forgets an interrupted backfill of the same windows. */
  readonly restart?: boolean | undefined;
  readonly concurrency?: number | undefined;
  readonly logs?: LogStream | undefined;
}

export interface BackfilledWindow extends RecordedWindow {
  /** The window's start as a person would write it. */
  readonly name: string;
  /** `skipped` was done before; `pending` was not reached, or this is a dry run. */
  readonly status: RunRecord['status'] | 'skipped' | 'pending';
  readonly run_id: string | null;
  readonly exit_code: number | null;
  readonly error: string | null;
}

export interface BackfillSummary extends Pick<RunRecord, 'status' | 'exit_code' | 'dry_run' | 'duration_ms'> {
  readonly version: 1;
  readonly job: string;
  readonly env: string;
  readonly namespace: string | null;
  /** The job's windows need their order, so they ran one by one. */
  readonly in_order: boolean;
  readonly windows: readonly BackfilledWindow[];
  /** The command that resumes the backfill, if anything is left. */
  readonly command: string | null;
}

/** A backfill whose job is imported and whose config is valid. */
interface Prepared extends Pick<PreparedRun, 'project' | 'job' | 'loaded' | 'logger'> {
  readonly options: BackfillOptions;
  readonly windows: readonly Window[];
}

async function prepare(options: BackfillOptions): Promise<Prepared> {
  if (options.concurrency === 0) throw new UsageError('--concurrency must be at least 1.');
  const project = findProject(options.project);
  const job = await importJob(project, options.job);
  const { window: grid, log } = (await configure(project, job, options, 'backfill')).settings;
  const from = parseBound(options.from, '--from', grid);
  const windows = windowRange(from, parseBound(options.to, '--to', grid), grid);
  const loaded = await configure(project, job, forWindow(options, from, 0), 'backfill');
  const stream = options.logs ?? process.stderr;
  const { logger } = openLogs({ ...log, job: job.name, runId: 'backfill', mask: loaded.mask, stream });
  return { options, project, job, loaded, logger, windows };
}

const nameOf = ({ loaded }: Prepared, { start }: Window): string => formatBound(start, loaded.settings.window.timezone);

const optionsFor = ({ options, loaded }: Prepared, { start }: Window): RunOptions =>
  forWindow(options, start, loaded.settings.window.lookback);

/** After a change to the code or to the job's config, the windows done so far are no longer what is asked for. */
function identityOf({ options, project, loaded, windows }: Prepared): string {
  const sources = ['jobs', 'ddl'].flatMap((folder) =>
    modulesIn(join(project.root, folder)).map((path) => readFileSync(join(project.root, folder, path), 'utf8')),
  );
  const config = Object.entries(loaded.masked).filter(([key]) => !['engine', 'run', 'log'].includes(key));
  const given = recordArguments(options, loaded.mask);
  return recordText([windows[0], windows.at(-1), given, config, codeOfProject(project), sources]);
}

/** For each window, whether it can be left out. `since` is the start of the backfill that is resumed. */
async function doneBefore(prepared: Prepared, listed: ListedHistory, since: string | undefined): Promise<boolean[]> {
  const { options, windows, loaded, logger } = prepared;
  if (options.missing) return (await windowStates(listed, windows)).map(({ state }) => state === 'done');
  if (since === undefined) return [];
  logger.info(`Resuming the backfill that began at ${since}. To start afresh instead, add --restart.`);
  const entries = listed.entries.filter(({ startedAt }) => startedAt >= Date.parse(since));
  // A run that someone started meanwhile with other overrides is no part of the backfill.
  const own = JSON.stringify(recordArguments(optionsFor(prepared, loaded.window), loaded.mask));
  const runs = await latestRuns({ ...listed, entries }, windows);
  return runs.map((run) => run?.status === 'succeeded' && JSON.stringify(run.arguments) === own);
}

function runAll(prepared: Prepared, queue: BackfillQueue, submit: Submit): Promise<void> {
  const { options, logger, loaded } = prepared;
  const began = Date.now();
  logger.info(`Backfilling ${queue.due().length} of ${queue.slots.length} windows in ${loaded.env}`);
  return queue.run({
    concurrency: options.concurrency ?? 1,
    signal: options.signal,
    run: (window) => submit(optionsFor(prepared, window)),
    onRecord(window, { status }) {
      const [finished, total] = [queue.records().length, queue.due().length];
      const left = formatDuration(((Date.now() - began) / finished) * (total - finished));
      const outlook = finished < total && status === 'succeeded' ? `; about ${left} left` : '';
      logger.info(`[${finished}/${total}] ${nameOf(prepared, window)} ${status}${outlook}`);
    },
  });
}

function warnOfLaterWindows(prepared: Prepared, queue: BackfillQueue, { entries }: ListedHistory): void {
  const last = prepared.windows.at(-1);
  const hasLater = last && entries.some(({ windowStart }) => windowStart >= last.end.getTime());
  if (!hasLater || !queue.records().some(buildsOnEarlierRuns)) return;
  prepared.logger.warn(
    `The windows from ${prepared.options.to} on build on these, so they are stale. Backfill them with --missing.`,
  );
}

/** A retry helps only if it helps every window, so 75 gives way to any other failure. */
function exitCodeOfAll(records: readonly RunRecord[], signal: AbortSignal | undefined): number {
  if (signal?.aborted) return stopReason(signal).exitCode;
  const codes = records.flatMap(({ exit_code }) => exit_code || []);
  return codes.find((code) => code !== EXIT.tryLater) ?? codes[0] ?? EXIT.done;
}

function summarise(prepared: Prepared, queue: BackfillQueue, began: number): BackfillSummary {
  const { options, job, loaded } = prepared;
  const due = new Set(queue.due());
  const exitCode = exitCodeOfAll(queue.records(), options.signal);
  const flags = [
    ...['--from', options.from, '--to', options.to],
    ...(options.missing ? ['--missing'] : []),
    ...(options.concurrency === undefined ? [] : ['--concurrency', String(options.concurrency)]),
  ];
  return {
    version: 1,
    status: statusOf(exitCode),
    exit_code: exitCode,
    job: job.name,
    env: loaded.env,
    namespace: options.namespace ?? null,
    dry_run: options.dryRun ?? false,
    duration_ms: Date.now() - began,
    in_order: queue.isOrdered,
    windows: queue.slots.map((slot) => ({
      name: nameOf(prepared, slot.window),
      ...recordWindow(slot.window),
      status: slot.record?.status ?? (due.has(slot) ? 'pending' : 'skipped'),
      run_id: slot.record?.run_id ?? null,
      exit_code: slot.record?.exit_code ?? null,
      error: slot.record?.error?.message ?? null,
    })),
    command: exitCode === EXIT.done ? null : commandLine(prepared, ['backfill'], flags),
  };
}

/** Runs a job for each window of a range, in this process. With `dryRun`, it only tells which it would run. */
export async function backfill(options: BackfillOptions, submit: Submit): Promise<BackfillSummary> {
  const began = Date.now();
  const prepared = await prepare(options);
  const { job, loaded, logger, windows } = prepared;
  const { restart = false, dryRun = false } = options;

  const history = await historyOf(prepared, job.name, options.namespace);
  const listed = { history, entries: await listHistory(history), loaded, logger };
  const marker = await placeMarker(history, identityOf(prepared), { restart, dryRun }, logger);
  const done = await doneBefore(prepared, listed, marker.resumesFrom);
  const queue = new BackfillQueue(
    windows.map((window, at) => ({ window, isDone: done[at] === true, record: undefined })),
    await readRecords(history, listed.entries.slice(-RECENT_RUNS), logger),
  );

  if (!dryRun) await runAll(prepared, queue, submit);
  const summary = summarise(prepared, queue, began);
  if (!dryRun && summary.status === 'succeeded') await marker.remove();
  warnOfLaterWindows(prepared, queue, listed);
  return summary;
}
