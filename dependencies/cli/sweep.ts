import { ConfigError } from '../config/faults.ts';
import { type Combination, expandSweep } from '../config/sweep.ts';
import { EXIT } from '../errors/errors.ts';
import { formatGrid } from '../frame/table_text.ts';
import { submit } from '../job_submitter.ts';
import { configure } from '../project/configure.ts';
import { importJob } from '../project/jobs.ts';
import { findProject } from '../project/project.ts';
import type { RunOptions } from '../runs/prepared_run.ts';
import { RECORD_VERSION, type RunRecord, statusOf } from '../runs/record.ts';
import { formatDuration } from '../time/durations.ts';
import type { OverrideArgument } from './command.ts';
import { print, printLast, remark } from './output.ts';
import { withStopSignal } from './signals.ts';

/** Checks each combination's config, and gives the text that names it, with its secrets masked. */
async function validateAll(options: RunOptions, combinations: readonly Combination[]): Promise<string[]> {
  const project = findProject(options.project);
  const job = await importJob(project, options.job);
  const faults = new Set<string>();
  const labels: string[] = [];
  for (const { overrides, swept } of combinations) {
    try {
      const { mask } = await configure(project, job, { ...options, overrides });
      labels.push(mask(swept.join(' ')));
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      for (const fault of error.faults) faults.add(fault);
    }
  }
  if (faults.size > 0) throw new ConfigError([...faults]);
  return labels;
}

function rowOf(label: string, record: RunRecord | undefined): string[] {
  if (!record) return [label, 'not run', '', '', ''];
  const { status, exit_code, duration_ms, outputs, run_id } = record;
  const written = outputs.map(({ dataset, rows }) => `${dataset} ${rows}`).join(', ');
  const outcome = exit_code === EXIT.done ? status : `${status} (${exit_code})`;
  return [label, outcome, formatDuration(duration_ms), written, run_id ?? ''];
}

/** Runs every combination in turn, also after one has failed. The exit code is that of the first failure. */
export async function runSweep(
  given: RunOptions,
  overrides: readonly OverrideArgument[],
  json: boolean,
): Promise<number> {
  // Without a time, a long sweep would move on to the next window half way.
  const hasTime = (given.triggerTime ?? given.windowStart ?? given.windowEnd) !== undefined;
  const options = hasTime ? given : { ...given, triggerTime: new Date().toISOString() };
  const combinations = expandSweep(overrides);
  const labels = await validateAll(options, combinations);
  const runs: RunRecord[] = [];
  const stopCode = await withStopSignal(async (signal): Promise<number | undefined> => {
    for (const [at, combination] of combinations.entries()) {
      if (signal.aborted) break;
      remark(`Run ${at + 1} of ${combinations.length}: ${labels[at]}`);
      runs.push(await submit({ ...options, overrides: combination.overrides, signal }));
    }
    return signal.reason?.exitCode;
  });
  const rows = labels.map((label, at) => rowOf(label, runs[at]));
  (json ? remark : print)(formatGrid([['overrides', 'status', 'took', 'rows out', 'run'], ...rows]));
  const exit_code = stopCode ?? runs.find((run) => run.exit_code !== EXIT.done)?.exit_code ?? EXIT.done;
  if (json) printLast(JSON.stringify({ version: RECORD_VERSION, status: statusOf(exit_code), exit_code, runs }));
  return exit_code;
}
