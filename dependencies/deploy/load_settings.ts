import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type LoadedDeployment, loadDeployment } from '../config/deployment.ts';
import type { OverrideArgument, Variables } from '../config/request.ts';
import { checkNamespace, toLocation } from '../datasets/binding.ts';
import { requireStore } from '../datasets/stores/store_of.ts';
import { configRequest } from '../project/configure.ts';
import { type Job, listJobs } from '../project/jobs.ts';
import type { Project } from '../project/project.ts';
import { currentFolder, type Site } from './pointer.ts';
import { deploymentSchema } from './settings.ts';

/** Each option is the flag of the same name. */
export interface DeployOptions {
  readonly env?: string | undefined;
  /** By default every job that has a schedule. */
  readonly jobs?: readonly string[] | undefined;
  readonly namespace?: string | undefined;
  readonly confDir?: string | undefined;
  readonly configName?: string | undefined;
  /** Of the jobs' config; those that start with `deployment.` are of deployment.yaml. */
  readonly overrides?: readonly OverrideArgument[] | undefined;
  /** Used in place of the process's environment variables. */
  readonly variables?: Variables | undefined;
  readonly dryRun?: boolean | undefined;
}

export type Deployment = LoadedDeployment<typeof deploymentSchema>;

const OWN_KEY = /^(\+*|~)deployment\./;

const isOwn = ({ kind, text }: OverrideArgument): boolean => kind === 'override' && OWN_KEY.test(text);

export const jobOverrides = ({ overrides = [] }: DeployOptions): OverrideArgument[] =>
  overrides.filter((override) => !isOwn(override));

/** deployment.yaml for one job. Its references see this machine's variables. */
export function loadSettings(project: Project, job: Job | string, options: DeployOptions): Deployment {
  const [name, imported] = typeof job === 'string' ? [job, undefined] : [job.name, job];
  const overrides = (options.overrides ?? []).filter(isOwn);
  return loadDeployment({
    config: { ...configRequest(project, imported, { ...options, overrides: jobOverrides(options) }), job: name },
    schema: deploymentSchema,
    jobs: listJobs(project).map((file) => file.name),
    overrides: overrides.map(({ kind, text }) => ({ kind, text: text.replace(OWN_KEY, '$1') })),
  });
}

export async function siteOf(
  project: Project,
  { env, values }: Deployment,
  { namespace }: DeployOptions,
): Promise<Site> {
  if (namespace !== undefined) checkNamespace(namespace);
  const releases = toLocation(values.releases, project.baseDir);
  const store = await requireStore(releases, { s3: values.s3 }, 'releases');
  return { store, releases, current: currentFolder(env, namespace) };
}

export function projectName({ root }: Project): string | null {
  const file = join(root, 'package.json');
  return (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8').trimStart()).name : null) ?? null;
}
