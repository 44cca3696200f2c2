import { join } from 'node:path';
import { UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { importModule } from './import_module.ts';
import { modulesIn, type Project, withoutExtension } from './project.ts';

export interface JobFile {
  /** With `/` between its parts, however it was asked for. */
  readonly name: string;
  /** From the project's root. */
  readonly path: string;
}

export interface Job extends JobFile {
  readonly configSchema: unknown;
  run(session: unknown, config: unknown, logger: unknown): unknown;
}

/** Every module in jobs/ but those whose name, or whose folder's, starts with `_`: code that jobs share. */
export function listJobs(project: Project): JobFile[] {
  return modulesIn(join(project.root, 'jobs'))
    .filter((path) => !/(^|\/)_/.test(path))
    .map((path) => ({ name: withoutExtension(path), path: `jobs/${path}` }));
}

/** A name is looked up among the listed jobs and never used as a path, so it cannot leave jobs/. */
export function findJob(project: Project, asked: string): JobFile {
  const jobs = listJobs(project);
  const [job, twin] = jobs.filter(({ name }) => name.replaceAll('.', '/') === asked.replaceAll('.', '/'));
  if (!job) throw new UsageError(unknownName('job', asked, [...new Set(jobs.map(({ name }) => name))]));
  if (twin) throw new UsageError(`Both ${job.path} and ${twin.path} are the job '${asked}'. Remove or rename one.`);
  return job;
}

/** `undefined` for a module without `run`, which holds code that jobs share. */
export async function importJobIfAny(project: Project, file: JobFile): Promise<Job | undefined> {
  const { run, configSchema } = await importModule(project, file.path);
  return typeof run === 'function' ? { ...file, configSchema, run: run as Job['run'] } : undefined;
}

export async function importJob(project: Project, name: string): Promise<Job> {
  const file = findJob(project, name);
  const job = await importJobIfAny(project, file);
  if (job) return job;
  throw new UsageError(
    `${file.path} does not export a function named 'run'. A job needs:\n` +
      '    export async function run(session, config, logger) { ... }',
  );
}
