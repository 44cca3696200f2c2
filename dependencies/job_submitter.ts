import { messageOf } from './errors/errors.ts';
import type { LogStream } from './logs/create_logger.ts';
import { openLogs } from './logs/open_logs.ts';
import { configure } from './project/configure.ts';
import { importJob } from './project/jobs.ts';
import { findProject } from './project/project.ts';
import type { RunOptions } from './runs/prepared_run.ts';
import { type RunRecord, refusedRecord } from './runs/record.ts';
import { superviseRun } from './runs/supervise.ts';
import { openSession } from './session/session.ts';

/** The flags of `submit --job` under their camel-case names, and what only a program can give. */
export interface SubmitOptions extends RunOptions {
  /** A zip from `submit bundle`, which then runs on the submitter that it was built with. */
  readonly bundle?: string | undefined;
  /** Where the logs go; by default standard error. */
  readonly logs?: LogStream | undefined;
}

/** Sorts by time, and is short enough to stand in each line of a log. */
function newRunId(): string {
  const random = Math.floor(Math.random() * 36 ** 6).toString(36);
  return `${new Date().toISOString().replace(/[-:]|\..*/g, '')}-${random.padStart(6, '0')}`;
}

async function runJob(options: SubmitOptions, stream: LogStream): Promise<RunRecord> {
  const project = findProject(options.project);
  const job = await importJob(project, options.job);

  const runId = newRunId();
  const loaded = await configure(project, job, options, runId);
  const { env, config, settings, window, mask } = loaded;
  const { logger, progress } = openLogs({ ...settings.log, job: job.name, runId, mask, stream });
  for (const warning of loaded.warnings) logger.warn(warning);

  const run = { project, job, options, runId, loaded, logger, submit };
  return superviseRun(run, async ({ signal, ledger, track, watch }) => {
    const { session, close } = await openSession({
      context: { job: job.name, env, runId, window },
      baseDir: project.baseDir,
      dryRun: options.dryRun ?? false,
      namespace: options.namespace,
      ...{ settings, logger, progress, signal, ledger, track },
    });
    try {
      await watch(() => job.run(session, config, logger));
    } finally {
      await close();
    }
  });
}

/**
 * Runs a job as `submit --job` does, and gives the run's record. It does not reject, print a result or set the exit
 * code: the record's `status` tells how the run went.
 *
 * @example
 * const record = await submit({ job: 'pipeline', env: 'prod', windowStart: '2024-03-10', overrides: ['first_run=true'] });
 * process.exitCode = record.exit_code;
 */
export async function submit(options: SubmitOptions): Promise<RunRecord> {
  const stream = options.logs ?? process.stderr;
  try {
    const { bundle, ...rest } = options;
    if (bundle === undefined) return await runJob(options, stream);
    const { importFromBundle } = await import('./bundle/open_bundle.ts');
    return await (await importFromBundle<{ submit: typeof submit }>(bundle, 'index')).submit(rest);
  } catch (error) {
    stream.write(`error: ${messageOf(error)}\n`);
    return refusedRecord(options, error);
  }
}
