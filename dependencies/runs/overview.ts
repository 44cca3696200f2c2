import { dirname } from 'node:path';
import type { LoadedConfig } from '../config/load_config.ts';
import { isSubmitError, messageOf, UsageError } from '../errors/errors.ts';
import type { Logger } from '../logs/logger.ts';
import { type ConfigOptions, configure } from '../project/configure.ts';
import { findJob, importJobIfAny, type JobFile, listJobs } from '../project/jobs.ts';
import { findProject, type Project } from '../project/project.ts';
import { historyOf, listHistory, readRecords, recordedJobs } from './history.ts';
import type { RunRecord, StartedRecord } from './record.ts';
import type { ListedHistory } from './window_states.ts';

export interface OverviewOptions extends ConfigOptions {
  readonly project?: string | undefined;
  /** By default every job. */
  readonly job?: string | undefined;
  readonly namespace?: string | undefined;
}

/** The records of one job in one namespace, with the config that says where they are and what its windows are. */
export interface JobHistory extends ListedHistory {
  readonly job: string;
  readonly namespace: string | undefined;
}

/** A job that is broken, or lacks a value that only its runs are given, still has a past worth seeing. */
async function configOf(project: Project, file: JobFile, options: ConfigOptions): Promise<LoadedConfig> {
  const schemaless = { ...file, configSchema: undefined, run: () => {} };
  try {
    return await configure(project, (await importJobIfAny(project, file)) ?? schemaless, options);
  } catch (error) {
    const orElse = (): Promise<LoadedConfig> => configure(project, undefined, options);
    return configure(project, schemaless, options)
      .catch(orElse)
      .catch((last: unknown) => Promise.reject(isSubmitError(error) ? error : last));
  }
}

/** The history of each job that is asked for. One who `seeksOneRun` by its id gets those of all namespaces too. */
export async function openHistories(
  options: OverviewOptions,
  logger: Pick<Logger, 'warn'>,
  seeksOneRun = false,
): Promise<JobHistory[]> {
  const project = findProject(options.project);
  const files = options.job === undefined ? listJobs(project) : [findJob(project, options.job)];
  const histories: JobHistory[] = [];
  const refusals = new Map<string, unknown>();
  for (const file of files) {
    // An override may name a key that only one of the jobs has.
    const loaded = await configOf(project, file, options).catch(
      (error: unknown) => void refusals.set(file.name, error),
    );
    if (!loaded) continue;
    const recorded = seeksOneRun && options.namespace === undefined ? await recordedJobs({ project, loaded }) : [];
    const others = recorded.filter(({ job }) => job === file.name.replaceAll('/', '.')).map((each) => each.namespace);
    for (const namespace of new Set([options.namespace, ...others])) {
      const history = await historyOf({ project, loaded }, file.name, namespace);
      histories.push({ job: file.name, namespace, history, entries: await listHistory(history), loaded, logger });
    }
  }
  for (const [job, error] of refusals) {
    if (histories.length === 0) throw error;
    if (!seeksOneRun) logger.warn(`The runs of ${job} are left out: ${messageOf(error)}`);
  }
  return histories;
}

/** The newest runs, oldest first. It reads no more records than it must. */
export async function recentRuns(
  histories: readonly JobHistory[],
  { limit, status }: { readonly limit: number; readonly status?: RunRecord['status'] | undefined },
): Promise<StartedRecord[]> {
  const entries = histories
    .flatMap((of) => of.entries.map((entry) => ({ of, entry })))
    .sort((a, b) => a.entry.startedAt - b.entry.startedAt);
  const runs: StartedRecord[] = [];
  while (runs.length < limit && entries.length > 0) {
    const reads = entries.splice(-32).map(({ of, entry }) => readRecords(of.history, [entry], of.logger));
    runs.unshift(...(await Promise.all(reads)).flat().filter((run) => status === undefined || run.status === status));
  }
  return runs.slice(Math.max(runs.length - limit, 0));
}

/** The run with this id, or with an id that ends so. */
export async function findRun(histories: readonly JobHistory[], id: string): Promise<StartedRecord> {
  const matching = histories.map((of) => ({ ...of, entries: of.entries.filter(({ runId }) => runId.endsWith(id)) }));
  const [run, another] = await recentRuns(matching, { limit: 2 });
  if (run && another) {
    throw new UsageError(`'${id}' is the end of several ids, such as ${run.run_id} and ${another.run_id}. Give more.`);
  }
  if (run) return run;
  throw new UsageError(`There is no run '${id}' ${whereSought(histories)}`);
}

/** The end of a sentence which says that nothing was found. */
export function whereSought(histories: readonly JobHistory[]): string {
  const folders = new Set(histories.map(({ loaded, history }) => loaded.mask(dirname(history.folder))));
  return `under ${[...folders].join(' or ') || 'run.state_dir'}. Give the --env and storage overrides that the run had.`;
}
