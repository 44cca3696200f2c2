import type { LoadedConfig } from '../config/load_config.ts';
import type { Logger } from '../logs/logger.ts';
import type { ConfigOptions } from '../project/configure.ts';
import type { Project } from '../project/project.ts';
import type { RunRecord } from './record.ts';

/** The options of `submit()` that this layer knows. */
export interface RunOptions extends ConfigOptions {
  readonly job: string;
  readonly project?: string | undefined;
  readonly dryRun?: boolean | undefined;
  readonly namespace?: string | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** The submitter, which lies above this layer and so is handed in. */
export type Submit = (options: RunOptions) => Promise<RunRecord>;

/** A run whose job is imported and whose config is valid. */
export interface PreparedRun {
  readonly project: Project;
  readonly job: { readonly name: string };
  readonly options: RunOptions;
  readonly runId: string;
  readonly loaded: LoadedConfig;
  readonly logger: Logger;
  readonly submit: Submit;
}

/** The same run for exactly one other window. */
export function forWindow(options: RunOptions, start: Date, lookback: number): RunOptions {
  return {
    ...options,
    triggerTime: undefined,
    windowStart: start.toISOString(),
    windowEnd: undefined,
    overrides: [...(options.overrides ?? []), ...(lookback > 0 ? ['window.lookback=0'] : [])],
  };
}
