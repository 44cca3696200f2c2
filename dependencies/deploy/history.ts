import { isS3 } from '../datasets/stores/store_of.ts';
import { isSubmitError, UsageError } from '../errors/errors.ts';
import { importJob, listJobs } from '../project/jobs.ts';
import type { Project } from '../project/project.ts';
import { buildLauncher } from './launcher_source.ts';
import { type DeployOptions, loadSettings, projectName, siteOf } from './load_settings.ts';
import { type Move, type Moved, movePointer } from './move_pointer.ts';
import { type Pointer, pointerNumbers, readPointer, type Site } from './pointer.ts';
import { afterRemoval, afterRollback } from './slots.ts';

const MOST_LISTED = 20;

/** A rollback is wanted most when the code is broken, so a job is imported only if the settings refer to its keys. */
async function findSite(project: Project, options: DeployOptions): Promise<Site> {
  const names = listJobs(project).map(({ name }) => name);
  const name = names.find((known) => options.jobs?.includes(known)) ?? names[0];
  if (name === undefined) throw new UsageError('This project has no job, so deployment.yaml cannot be read for one.');
  try {
    return await siteOf(project, loadSettings(project, name, options), options);
  } catch (error) {
    if (!isSubmitError(error)) throw error;
    const job = await importJob(project, name).catch(() => Promise.reject(error));
    return siteOf(project, loadSettings(project, job, options), options);
  }
}

async function move(project: Project, site: Site, change: Pick<Move, 'action' | 'slots' | 'dryRun'>): Promise<Moved> {
  const launcher = await buildLauncher(isS3(site.releases));
  return movePointer({ site, launcher, project: projectName(project), ...change });
}

/** Returns to what was deployed before, or to deployment `to`. Nothing is built. */
export async function rollBack(project: Project, options: DeployOptions & { to?: number | undefined }): Promise<Moved> {
  const [site, { jobs, to, dryRun }] = [await findSite(project, options), options];
  return move(project, site, { action: 'rollback', dryRun, slots: (base) => afterRollback(site, base, jobs, to) });
}

/** Takes jobs off their scheduler. Their releases stay, so a rollback undoes it. */
export async function removeJobs(project: Project, options: DeployOptions): Promise<Moved> {
  const [site, { jobs, dryRun }] = [await findSite(project, options), options];
  return move(project, site, { action: 'remove', dryRun, slots: (base) => afterRemoval(site, base, jobs) });
}

/** The latest versions of the pointer, the current one last. */
export async function readHistory(project: Project, options: DeployOptions): Promise<Pointer[]> {
  const site = await findSite(project, options);
  const numbers = (await pointerNumbers(site)).slice(-MOST_LISTED);
  const pointers = await Promise.all(numbers.map((number) => readPointer(site, number)));
  return pointers.filter((pointer) => pointer !== undefined);
}
