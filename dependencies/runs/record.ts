import type { OverrideArgument } from '../config/request.ts';
import type { CheckRecord, InputRecord, OutputRecord } from '../datasets/ledger.ts';
import { EXIT, isSubmitError, messageOf } from '../errors/errors.ts';
import { VERSION } from '../project/this_package.ts';
import type { Window } from '../time/window.ts';

export const RECORD_VERSION = 1;

/** A window's bounds in ISO 8601, in UTC. */
export interface RecordedWindow {
  readonly start: string;
  readonly end: string;
}

/** The arguments that shaped a run's config, with paths made absolute and secrets masked. */
export interface RecordedArguments {
  readonly project: string | null;
  readonly conf_dir: string | null;
  readonly config_name: string | null;
  readonly conf_files: readonly string[];
  /** One that is `masked` held a secret, so it cannot be used as it stands here. */
  readonly overrides: readonly (OverrideArgument & { readonly masked?: true })[];
}

/**
 * What a run did. `submit()` returns it, `--json` prints it, and it is kept under `run.state_dir`. A run that was
 * refused before it had a config has `null` for all that it never got.
 *
 * @example
 * const record = await submit({ job: 'pipeline', windowStart: '2024-03-10' });
 * if (record.status !== 'succeeded') console.error(record.error?.message);
 */
export interface RunRecord {
  readonly version: typeof RECORD_VERSION;
  readonly status: 'succeeded' | 'failed' | 'stopped';
  readonly exit_code: number;
  readonly job: string | null;
  readonly env: string | null;
  readonly run_id: string | null;
  readonly window: RecordedWindow | null;
  readonly namespace: string | null;
  readonly dry_run: boolean;
  readonly started_at: string;
  readonly finished_at: string;
  readonly duration_ms: number;
  readonly attempts: number;
  readonly inputs: readonly InputRecord[];
  /** What was published, also by a run that failed afterwards. */
  readonly outputs: readonly OutputRecord[];
  readonly checks: readonly CheckRecord[];
  readonly error: { readonly name: string; readonly message: string } | null;
  /** The runs of earlier windows that `window.lookback` asked for. */
  readonly lookback: readonly Pick<RunRecord, 'run_id' | 'window' | 'status' | 'exit_code'>[];
  readonly code: {
    readonly git_commit: string | null;
    readonly bundle_hash: string | null;
    readonly submitter_version: string;
  };
  /** The ids under which a scheduler knows this run, such as `airflow_dag_id`. */
  readonly scheduler: Readonly<Record<string, string>>;
  /** The shell command that repeats the run. */
  readonly command: string | null;
  readonly arguments: RecordedArguments | null;
  /** With its secrets masked. */
  readonly config: Readonly<Record<string, unknown>> | null;
}

/** The record of a run that got as far as its config. */
export type StartedRecord = RunRecord & {
  readonly [Key in 'job' | 'env' | 'run_id' | 'window' | 'command' | 'arguments']: NonNullable<RunRecord[Key]>;
};

export const recordWindow = ({ start, end }: Window): RecordedWindow => ({
  start: start.toISOString(),
  end: end.toISOString(),
});

export const exitCodeOf = (error: unknown): number => (isSubmitError(error) ? error.exitCode : EXIT.failed);

export function statusOf(exitCode: number): RunRecord['status'] {
  if (exitCode === EXIT.done) return 'succeeded';
  return exitCode === EXIT.sigint || exitCode === EXIT.sigterm ? 'stopped' : 'failed';
}

/** A run that starts now and has done nothing yet. */
export function blankRecord(): RunRecord {
  const now = new Date().toISOString();
  return {
    version: RECORD_VERSION,
    status: 'succeeded',
    exit_code: EXIT.done,
    job: null,
    env: null,
    run_id: null,
    window: null,
    namespace: null,
    dry_run: false,
    started_at: now,
    finished_at: now,
    duration_ms: 0,
    attempts: 0,
    inputs: [],
    outputs: [],
    checks: [],
    error: null,
    lookback: [],
    code: { git_commit: null, bundle_hash: null, submitter_version: VERSION },
    scheduler: {},
    command: null,
    arguments: null,
    config: null,
  };
}

/** The record of a run that never started, because its arguments, job or config could not be used. */
export function refusedRecord(
  asked: { job?: string | undefined; env?: string | undefined },
  error: unknown,
): RunRecord {
  return {
    ...blankRecord(),
    status: statusOf(exitCodeOf(error)),
    exit_code: exitCodeOf(error),
    job: asked.job ?? null,
    env: asked.env ?? null,
    error: { name: error instanceof Error ? error.name : 'Error', message: messageOf(error) },
  };
}
