import { type LoadedConfig, loadConfig } from '../config/load_config.ts';
import type { OverrideArgument, Variables } from '../config/request.ts';
import { variablesIn } from '../config/variables.ts';
import { UsageError } from '../errors/errors.ts';
import { checkOptions } from '../frame/arguments.ts';
import { isRecord } from '../plan/to_value.ts';
import { configRequest } from '../project/configure.ts';
import { findJob, importJob, importJobIfAny, type Job, listJobs } from '../project/jobs.ts';
import { findProject, type Project } from '../project/project.ts';
import type { JobOptions } from './job_config.ts';
import { DEFAULT_END } from './shared_session.ts';
import { testEngine } from './test_engine.ts';
import { withoutOwnSettings } from './variables.ts';

export type Values = Readonly<Record<string, unknown>>;

export const RUN_ID = 'test';

const OPTIONS = [
  ...['project', 'env', 'config', 'overrides', 'variables', 'module'],
  ...['triggerTime', 'windowStart', 'windowEnd'],
];

export interface PreparedJob {
  readonly project: Project;
  readonly job: Job;
  readonly loaded: LoadedConfig;
}

/** As layers merge: maps deeply, and all else is replaced. */
export function merged(lower: Values, upper: Values): Values {
  const entries = Object.entries(upper).map(([key, value]) => {
    const under = Object.hasOwn(lower, key) ? lower[key] : undefined;
    return [key, isRecord(under) && isRecord(value) ? merged(under, value) : value];
  });
  return { ...lower, ...Object.fromEntries(entries) };
}

/** A test bed serves several jobs, so a key that only others declare is no mistake. One that none declares is. */
async function withoutOthersKeys(values: Values, job: Job, project: Project): Promise<Values> {
  const declares = (schema: unknown, key: string): boolean => isRecord(schema) && Object.hasOwn(schema, key);
  const isOwn = (key: string): boolean => job.configSchema === undefined || declares(job.configSchema, key);
  if (Object.keys(values).every(isOwn)) return values;
  const jobs = await Promise.all(listJobs(project).map((file) => importJobIfAny(project, file)));
  const isOthers = (key: string): boolean => !isOwn(key) && jobs.some((other) => declares(other?.configSchema, key));
  return Object.fromEntries(Object.entries(values).filter(([key]) => !isOthers(key)));
}

async function jobOf(project: Project, name: string, module: JobOptions['module']): Promise<Job> {
  if (typeof name !== 'string') throw new UsageError("A job is given by its name, as in run('adults', { module }).");
  if (!module) return importJob(project, name);
  if (typeof module.run !== 'function') throw new UsageError("module must be a job's module, which exports run.");
  return { ...findJob(project, name), configSchema: module.configSchema, run: module.run as Job['run'] };
}

/** Imports a job and loads its config as `submit` does, with the test's values over the files. */
export async function prepareJob(name: string, options: JobOptions, bedValues: Values = {}): Promise<PreparedJob> {
  checkOptions<object>(options, 'A test of a job', OPTIONS as never[]);
  const project = findProject(options.project);
  const job = await jobOf(project, name, options.module);
  const variables: Variables = { ...withoutOwnSettings(variablesIn(project.baseDir)), ...options.variables };
  const hasTime = (options.triggerTime ?? options.windowStart ?? options.windowEnd) !== undefined;
  // A test waits for no retry.
  const pinned: OverrideArgument = {
    kind: 'conf-json',
    text: JSON.stringify({ engine: testEngine(), run: { retries: 0 } }),
  };
  const request = configRequest(project, job, {
    ...options,
    ...(!hasTime && { triggerTime: DEFAULT_END }),
    env: options.env ?? 'test',
    overrides: [pinned, ...(options.overrides ?? [])],
    variables,
  });
  const values = merged(await withoutOthersKeys(bedValues, job, project), options.config ?? {});
  const loaded = await loadConfig({ ...request, values, envMayLackFile: options.env === undefined, runId: RUN_ID });
  return { project, job, loaded };
}
