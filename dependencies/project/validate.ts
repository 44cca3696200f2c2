import { posix } from 'node:path';
import { entriesOf } from '../config/compose/defaults_entries.ts';
import { configFolders, DEFAULT_ENV, environmentsIn } from '../config/compose/environments.ts';
import { shadowedSettings } from '../config/explain.ts';
import { ConfigError, Faults } from '../config/faults.ts';
import { CONFIG_EXTENSION, type ConfigFolder } from '../config/files/folder.ts';
import { type LoadedConfig, loadConfig } from '../config/load_config.ts';
import { dotted, leavesOf } from '../config/nodes.ts';
import { RESERVED } from '../config/settings.ts';
import { variablesIn } from '../config/variables.ts';
import { isSubmitError } from '../errors/errors.ts';
import { nearest, unknownName } from '../errors/suggest.ts';
import { type ConfigOptions, configRequest } from './configure.ts';
import { jobSources } from './job_sources.ts';
import { findJob, importJob, importJobIfAny, type Job, listJobs } from './jobs.ts';
import type { Project } from './project.ts';

export interface ValidateOptions extends ConfigOptions {
  /** By default all. Without `env`, each is checked in every environment. */
  readonly jobs?: readonly string[] | undefined;
}

/** One job in one environment. */
export interface CheckedConfig {
  readonly job: string;
  readonly env: string;
  /** Absent if it has faults. Where a variable or secret file is missing, a value is a stand-in. */
  readonly loaded: LoadedConfig | undefined;
  readonly faults: readonly string[];
}

export interface Validation {
  /** Those that could be imported. */
  readonly jobs: readonly Job[];
  readonly configs: readonly CheckedConfig[];
  /** Each once, with the jobs and environments that it holds for. */
  readonly faults: readonly string[];
  readonly warnings: readonly string[];
}

function faultsOf(error: unknown): readonly string[] {
  if (!isSubmitError(error)) throw error;
  return error instanceof ConfigError ? error.faults : [error.message];
}

/** Lists each text once, followed by where it holds. */
function withPlaces(
  configs: readonly CheckedConfig[],
  textsOf: (config: CheckedConfig) => readonly string[],
): string[] {
  const holders = new Map<string, CheckedConfig[]>();
  for (const config of configs) {
    for (const text of textsOf(config)) holders.set(text, [...(holders.get(text) ?? []), config]);
  }
  return [...holders].map(([text, some]) => {
    const [jobs, envs] = (['job', 'env'] as const).map((key) => [...new Set(some.map((it) => it[key]))].join(', '));
    return `${text} [${jobs} in ${envs}]`;
  });
}

/** A job without a schema gets every key, and is taken to use those that the jobs' code names. */
function unusedKeys(project: Project, jobs: readonly Job[], configs: readonly CheckedConfig[]): Map<string, string[]> {
  const lacksSchema = new Set(jobs.filter((job) => job.configSchema === undefined).map(({ name }) => name));
  const words = new Set(lacksSchema.size > 0 ? jobSources(project).match(/[\w$-]+/g) : []);
  const ignored = new Map<string, Set<string>>();
  const used = new Set<string>();
  for (const { job, loaded } of configs) {
    if (!loaded) continue;
    const idle = new Map(loaded.ignored.map(({ key, place }) => [key, place]));
    for (const [path, { origin }] of leavesOf(loaded.provenance.layers)) {
      const [key, top = ''] = [dotted(path), path[0]];
      const isUnnamed = lacksSchema.has(job) && !loaded.isReferred(path) && !RESERVED.includes(top) && !words.has(top);
      if (!idle.has(key) && !isUnnamed) used.add(key);
      else ignored.set(key, (ignored.get(key) ?? new Set()).add(origin.place));
    }
  }
  return new Map([...ignored].filter(([key]) => !used.has(key)).map(([key, places]) => [key, [...places]]));
}

/** Whether one of a job's files is there for the others' defaults lists, and so is no environment. */
function isIncluded(folders: readonly ConfigFolder[], job: string, stem: string): boolean {
  const files = folders.flatMap((folder) =>
    folder.options(`jobs/${job}`).flatMap((name) => folder.file(`jobs/${job}/${name}`) ?? []),
  );
  return files.some((file) => entriesOf(file, new Faults()).some(({ path }) => path === stem));
}

/** Files under configs/jobs/ that no run would read. */
function strayFiles(folder: ConfigFolder, jobs: readonly string[], environments: readonly string[]): string[] {
  return folder.allFiles('jobs').flatMap((path) => {
    const inner = path.slice('jobs/'.length).replace(CONFIG_EXTENSION, '');
    const [job, stem, name] = [posix.dirname(inner), posix.basename(inner), folder.nameOf(path)];
    if (job === '.') return [`${name}: No run reads this file. A job's files are jobs/${stem}/config and ENV.`];
    if (!jobs.some((known) => `${job}/`.startsWith(`${known}/`))) return [`${name}: ${unknownName('job', job, jobs)}`];
    if (!jobs.includes(job) || stem === 'config' || environments.includes(stem) || isIncluded([folder], job, stem))
      return [];
    const guess = nearest(stem, ['config', ...environments]);
    return [`${name}: env/ has no environment '${stem}'.${guess === undefined ? '' : ` Did you mean '${guess}'?`}`];
  });
}

/** Checks jobs in their environments, without needing the variables and secret files that a run would. */
export async function validateProject(project: Project, options: ValidateOptions = {}): Promise<Validation> {
  const files = options.jobs?.map((name) => findJob(project, name)) ?? listJobs(project);
  const jobs: Job[] = [];
  const general = new Faults();
  for (const file of files) {
    const imported = options.jobs ? importJob(project, file.name) : importJobIfAny(project, file);
    const job = await imported.catch((error) => void general.add(undefined, faultsOf(error).join('\n')));
    if (job) jobs.push(job);
  }

  const variables = options.variables ?? variablesIn(project.baseDir);
  const folders = configFolders({ projectDir: project.root, confDir: options.confDir }, variables, new Faults());
  const shared = environmentsIn(folders);
  const configs: CheckedConfig[] = [];
  for (const job of jobs) {
    const own = environmentsIn(folders, job.name).filter(
      (env) => shared.includes(env) || !isIncluded(folders, job.name, env),
    );
    for (const env of options.env === undefined ? (own.length > 0 ? own : [DEFAULT_ENV]) : [options.env]) {
      const request = configRequest(project, job, { ...options, env, variables });
      const result = await loadConfig({ ...request, withoutSecrets: true, envMayLackFile: own.length === 0 }).then(
        (loaded) => ({ loaded, faults: [] }),
        (error) => ({ loaded: undefined, faults: faultsOf(error) }),
      );
      configs.push({ job: job.name, env, ...result });
    }
  }

  const faults = [...general.errors, ...withPlaces(configs, (config) => config.faults)];
  const isWhole = options.jobs === undefined && options.env === undefined && faults.length === 0;
  const unused = isWhole ? unusedKeys(project, jobs, configs) : new Map<string, string[]>();
  const ownFolder = options.jobs === undefined ? folders.slice(-1) : [];
  const names = files.map(({ name }) => name);
  const warnings = [
    ...withPlaces(configs, ({ loaded }) =>
      loaded ? [...loaded.warnings, ...shadowedSettings(loaded.provenance)] : [],
    ),
    ...[...unused].flatMap(([key, places]) => places.map((place) => `${place}: Nothing uses '${key}'.`)).sort(),
    ...ownFolder.flatMap((folder) => strayFiles(folder, names, [...shared, DEFAULT_ENV])),
  ];
  return { jobs, configs, faults, warnings };
}
