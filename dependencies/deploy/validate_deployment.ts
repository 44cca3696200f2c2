import { configFolders } from '../config/compose/environments.ts';
import { DEPLOYMENT, loadDeployment } from '../config/deployment.ts';
import { ConfigError, Faults } from '../config/faults.ts';
import { childOf } from '../config/nodes.ts';
import { type ConfigOptions, configRequest } from '../project/configure.ts';
import { listJobs } from '../project/jobs.ts';
import type { Project } from '../project/project.ts';
import type { Validation } from '../project/validate.ts';
import { parseSchedule } from './parse_schedule.ts';
import { deploymentSchema } from './settings.ts';

const { scheduler, releases, definitions } = deploymentSchema;

/** An environment that is never deployed need not say where to. */
const schema = {
  ...deploymentSchema,
  scheduler: { ...scheduler, default: undefined },
  releases: { ...releases, default: undefined },
  definitions: { ...definitions, default: undefined },
} as const;

/** The faults in deployment.yaml's keys, types and schedules, which show without the variables of a deploy. */
export function deploymentFaults(project: Project, { jobs, configs }: Validation, options: ConfigOptions): string[] {
  const folders = configFolders({ projectDir: project.root, confDir: options.confDir }, process.env, new Faults());
  if (!folders.some((folder) => folder.file(DEPLOYMENT))) return [];
  const names = listJobs(project).map(({ name }) => name);
  const faults = new Faults();
  for (const { job, env } of configs.filter(({ loaded }) => loaded)) {
    const imported = jobs.find(({ name }) => name === job);
    const request = configRequest(project, imported, { ...options, env });
    try {
      const config = { ...request, job, withoutSecrets: true, envMayLackFile: true };
      const { values, provenance } = loadDeployment({ config, schema, jobs: names });
      const [text, place] = [values.schedule, childOf(provenance.layers, 'schedule')?.origin.place];
      if (text !== null && !text.includes('${')) faults.attempt(place, () => parseSchedule(text), 'schedule: ');
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      for (const fault of error.faults) faults.add(undefined, fault);
    }
  }
  return [...faults.errors];
}
