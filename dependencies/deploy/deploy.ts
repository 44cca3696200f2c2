import { type BundleOptions, buildBundle } from '../bundle/build_bundle.ts';
import { ConfigError } from '../config/faults.ts';
import type { OverrideArgument } from '../config/request.ts';
import { isDataset } from '../datasets/declaration.ts';
import { isS3 } from '../datasets/stores/store_of.ts';
import { isSubmitError, UsageError } from '../errors/errors.ts';
import { importDeclarations } from '../project/declarations.ts';
import { importJob, importJobIfAny, type Job, listJobs } from '../project/jobs.ts';
import type { Project } from '../project/project.ts';
import { validateProject } from '../project/validate.ts';
import { buildLauncher } from './launcher_source.ts';
import {
  type Deployment,
  type DeployOptions,
  jobOverrides,
  loadSettings,
  projectName,
  siteOf,
} from './load_settings.ts';
import { type Moved, movePointer } from './move_pointer.ts';
import { type PlannedJob, planJob } from './plan_job.ts';
import { afterDeploy } from './slots.ts';

interface Planned {
  readonly job: Job;
  readonly deployment: Deployment;
  readonly plan: PlannedJob;
}

const choosesEnv = ({ text }: OverrideArgument): boolean => /^\+*env=/.test(text);

/** An override need not suit a job that is left out. */
function isLeftOut(project: Project, job: Job, options: DeployOptions): boolean {
  if (options.jobs || jobOverrides(options).length === 0) return false;
  try {
    const overrides = options.overrides?.filter((it) => choosesEnv(it) || !jobOverrides(options).includes(it));
    return loadSettings(project, job, { ...options, overrides }).values.schedule === null;
  } catch (error) {
    if (!isSubmitError(error)) throw error;
    return false;
  }
}

/** The jobs that have a schedule, each checked. Throws one error for the faults of them all. */
export async function planJobs(project: Project, options: DeployOptions): Promise<Planned[]> {
  const imports =
    options.jobs?.map((name) => importJob(project, name)) ??
    listJobs(project).map((file) => importJobIfAny(project, file));
  const jobs = (await Promise.all(imports)).filter((job) => job !== undefined);
  const datasets = (await importDeclarations(project)).filter(isDataset);
  const planned: Planned[] = [];
  const faults = new Map<string, string[]>();
  for (const job of jobs) {
    try {
      const deployment = loadSettings(project, job, options);
      if (deployment.values.schedule !== null) {
        planned.push({ job, deployment, plan: await planJob(project, job, deployment, datasets, options) });
      } else if (options.jobs) {
        throw new UsageError(
          `It has no schedule in ${deployment.env}. Set jobs.${job.name}.schedule in deployment.yaml.`,
        );
      }
    } catch (error) {
      if (!isSubmitError(error)) throw error;
      if (isLeftOut(project, job, options)) continue;
      for (const fault of error instanceof ConfigError ? error.faults : [error.message]) {
        faults.set(fault, [...(faults.get(fault) ?? []), job.name]);
      }
    }
  }
  if (faults.size > 0) throw new ConfigError([...faults].map(([fault, names]) => `${fault} [${names.join(', ')}]`));
  return planned;
}

/** Validates and builds the jobs, and makes the result the environment's current release. */
export async function deploy(
  project: Project,
  options: DeployOptions & Pick<BundleOptions, 'platform' | 'extensions'>,
): Promise<Moved & { warnings: string[] }> {
  const planned = await planJobs(project, options);
  const [first] = planned;
  if (!first) throw new UsageError('No job has a schedule. Give one in deployment.yaml, as in: schedule: 30 2 * * *');
  const other = planned.find(({ deployment }) => deployment.values.releases !== first.deployment.values.releases);
  if (other) {
    throw new UsageError(
      `${first.job.name} and ${other.job.name} differ in releases. An environment has one pointer, and so one such place.`,
    );
  }
  const needsEngine = planned.find(({ plan }) => plan.loaded.settings.engine.type === 'duckdb');
  if (needsEngine && options.platform === null) {
    throw new UsageError(`${needsEngine.job.name} runs on the embedded engine, which --no-engine leaves out.`);
  }
  const site = await siteOf(project, first.deployment, options);

  // The other environments only add to what the bundle carries, so that stage and prod get the same release.
  const jobs = planned.map(({ job }) => job);
  const { configs } = await validateProject(project, { jobs: jobs.map(({ name }) => name), confDir: options.confDir });
  const scheduled = planned.map(({ job, plan: { loaded } }) => ({
    job: job.name,
    env: loaded.env,
    loaded,
    faults: [],
  }));
  const validation = { jobs, configs: [...configs, ...scheduled], faults: [], warnings: [] };
  const { manifest, bytes, warnings } = await buildBundle(project, { ...options, validation });

  const deployed = new Map(
    planned.map(({ job, plan: { arguments: args, variables, definition } }) => [
      job.name,
      { release: manifest.hash, arguments: args, variables, definition },
    ]),
  );
  const moved = await movePointer({
    site,
    launcher: await buildLauncher(isS3(site.releases)),
    action: 'deploy',
    project: projectName(project),
    slots: (base) => afterDeploy(base, deployed, options.jobs === undefined),
    release: { hash: manifest.hash, bytes },
    dryRun: options.dryRun,
  });
  const ofJobs = planned.flatMap(({ job, plan }) =>
    [...plan.loaded.warnings, ...plan.warnings].map((warning) => `${warning} [${job.name}]`),
  );
  return { ...moved, warnings: [...warnings, ...ofJobs] };
}
