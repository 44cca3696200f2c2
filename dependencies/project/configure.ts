import { type LoadedConfig, loadConfig } from '../config/load_config.ts';
import type { ConfigRequest, OverrideArgument, Variables } from '../config/request.ts';
import type { TimeArguments } from '../time/window.ts';
import { datasetNames } from './declarations.ts';
import type { Job } from './jobs.ts';
import type { Project } from './project.ts';

/** Which config to load. Each option is the flag of the same name. */
export interface ConfigOptions extends TimeArguments {
  readonly env?: string | undefined;
  readonly confDir?: string | undefined;
  readonly configName?: string | undefined;
  readonly confFiles?: readonly string[] | undefined;
  /** From left to right. A text is an override such as `a.b=1`, `+c=2` or `~d`. */
  readonly overrides?: readonly (string | OverrideArgument)[] | undefined;
  readonly remote?: string | undefined;
  /** Used in place of the process's environment variables. */
  readonly variables?: Variables | undefined;
}

export function configRequest(project: Project, job: Job | undefined, options: ConfigOptions): ConfigRequest {
  const { env, confDir, configName, confFiles, variables, remote, triggerTime, windowStart, windowEnd } = options;
  const overrides = (options.overrides ?? []).map(
    (override): OverrideArgument => (typeof override === 'string' ? { kind: 'override', text: override } : override),
  );
  return {
    projectDir: project.root,
    baseDir: project.baseDir,
    confDir,
    configName,
    confFiles,
    env,
    variables,
    job: job?.name,
    schema: job?.configSchema,
    overrides: remote === undefined ? overrides : [...overrides, { kind: 'remote', text: remote }],
    time: { triggerTime, windowStart, windowEnd },
    datasets: () => datasetNames(project),
  };
}

/** Loads the environment's layers, merges the overrides and validates the result. */
export function configure(
  project: Project,
  job: Job | undefined,
  options: ConfigOptions,
  runId?: string,
): Promise<LoadedConfig> {
  return loadConfig({ ...configRequest(project, job, options), runId });
}
