import { Faults } from '../config/faults.ts';
import { type LoadedConfig, loadConfig } from '../config/load_config.ts';
import { nodeAt } from '../config/nodes.ts';
import type { OverrideArgument, Variables } from '../config/request.ts';
import { toLocation } from '../datasets/binding.ts';
import type { Dataset } from '../datasets/declaration.ts';
import { UsageError } from '../errors/errors.ts';
import { configRequest } from '../project/configure.ts';
import type { Job } from '../project/jobs.ts';
import type { Project } from '../project/project.ts';
import { checkZone } from '../time/zone.ts';
import { definitionFaults, holdsSecret, skippedWindows, textsIn } from './check_definition.ts';
import { dataPathFaults } from './data_paths.ts';
import { type Deployment, type DeployOptions, jobOverrides } from './load_settings.ts';
import { parseSchedule } from './parse_schedule.ts';
import type { Definition, DeployedJob } from './pointer.ts';
import type { Schedule } from './schedule.ts';

export interface PlannedJob extends Omit<DeployedJob, 'release'> {
  /** The config as a scheduled run will have it, with stand-ins for its secrets. */
  readonly loaded: LoadedConfig;
  readonly warnings: readonly string[];
}

/** Node, or the launcher on its way to the pointer, reads these, so the scheduler itself has to set them. */
const READ_EARLY = /^(AWS_|NODE_|XDG_|LD_|UV_|SSL_|(HOME|PATH|TMPDIR|TZ|LANG)$)|_PROXY$/i;
/** A shorter value is too likely to be part of some path or name by chance. */
const SHORTEST_TELLING = 8;

function overridesOf(given: unknown): OverrideArgument[] {
  if (Array.isArray(given) && given.every((text) => typeof text === 'string')) {
    return given.map((text) => ({ kind: 'override', text }));
  }
  if (typeof given !== 'object' || Array.isArray(given)) {
    throw new UsageError('It must be a map of config keys, or a list of texts such as min_age=21.');
  }
  return Object.keys(given ?? {}).length > 0 ? [{ kind: 'conf-json', text: JSON.stringify(given) }] : [];
}

function argumentsOf(job: Job, env: string, options: DeployOptions, overrides: readonly OverrideArgument[]): string[] {
  const flags = { job: job.name, env, namespace: options.namespace, 'config-name': options.configName };
  return [
    ...Object.entries(flags).flatMap(([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`)),
    ...overrides.flatMap(({ kind, text }, at) => {
      if (kind !== 'override') return `--${kind}=${text}`;
      // After --job-args, a bare k=v would be read as one more of them, unless a flag comes between.
      return overrides[at - 1]?.kind === 'job-args' ? [`--job=${job.name}`, text] : text;
    }),
  ];
}

function definitionOf(
  project: Project,
  job: Job,
  deployment: Deployment,
  schedule: Schedule,
  namespace?: string,
): Definition {
  const { overrides: _, releases: __, ...values } = deployment.values;
  const plain = (text: string): string =>
    values.scheduler === 'kubernetes' ? text.toLowerCase().replace(/[^a-z0-9]/g, '-') : text.replace(/\W/g, '-');
  const name = values.name ?? plain(`${job.name}-${deployment.env}`);
  return {
    ...values,
    name: namespace === undefined ? name : `${name}-${plain(namespace)}`,
    schedule,
    // Only Intl takes a zone's name in any letter case.
    timezone: spelling(values.timezone),
    definitions: toLocation(values.definitions, project.baseDir),
    variables: Object.fromEntries(Object.entries(values.variables).filter(([key]) => READ_EARLY.test(key))),
  };
}

function spelling(zone: string): string {
  const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions();
  return timeZone.toLowerCase() === zone.toLowerCase() ? timeZone : zone;
}

/** The values that this machine has for secrets, which `${oc.env:…}` in deployment.yaml would copy into the open. */
function secretValues(variables: Variables, { values }: Deployment): string[] {
  return Object.entries(variables).flatMap(([name, value = '']) =>
    (holdsSecret(name) || Object.hasOwn(values.secrets, name)) && value.length >= SHORTEST_TELLING ? value : [],
  );
}

/** Checks a job as its scheduler will run it: with the deployment's variables and overrides, and none of this machine's. */
export async function planJob(
  project: Project,
  job: Job,
  deployment: Deployment,
  datasets: readonly Dataset[],
  options: DeployOptions,
): Promise<PlannedJob> {
  const { env, values, provenance } = deployment;
  const faults = new Faults();
  const placeOf = (key: string): string => {
    const place = nodeAt(provenance.layers, key.split('.'))?.origin.place ?? 'default';
    return place === 'default' ? key : `${place}: ${key}`;
  };
  const schedule = faults.attempt(placeOf('schedule'), () => parseSchedule(values.schedule ?? ''));
  const own = faults.attempt(placeOf('overrides'), () => overridesOf(values.overrides));
  faults.attempt(placeOf('timezone'), () => checkZone(values.timezone));
  faults.throwIfAny(deployment.mask);
  if (!schedule || !own) throw new Error('A setting that cannot be read is a fault.');

  const definition = definitionOf(project, job, deployment, schedule, options.namespace);
  const { variables, secrets } = values;
  const overrides = [...own, ...jobOverrides(options)];
  const request = { ...configRequest(project, job, { ...options, env, overrides, variables }), withoutSecrets: true };
  const loaded = await loadConfig(request);
  const releases = toLocation(values.releases, project.baseDir);
  for (const [key, message] of definitionFaults(definition, { ...values, releases })) faults.add(placeOf(key), message);
  for (const message of await dataPathFaults(request, datasets, definition)) faults.add(undefined, message);

  const here = options.variables ?? process.env;
  const known = secretValues(here, deployment);
  const mask = (text: string): string =>
    known.reduce((rest, secret) => rest.replaceAll(secret, '***'), loaded.mask(deployment.mask(text)));
  const typed = jobOverrides(options).map(
    ({ kind, text }) => [kind === 'override' ? `The override of ${text.split('=')[0]}` : `--${kind}`, text] as const,
  );
  for (const [key, text] of [...textsIn(values), ...typed]) {
    const isOwnValue = key.startsWith('secrets.') && text === here[key.slice('secrets.'.length)];
    if (mask(text) === text && !isOwnValue) continue;
    faults.add(
      placeOf(key),
      'It holds a secret, which a deploy would store. Name a variable under secrets, and refer to that in the config.',
    );
  }
  faults.throwIfAny(mask);

  const gaps = skippedWindows(definition, loaded.settings.window);
  const unmet = loaded.needs.filter((need) => !Object.keys(secrets).some((name) => need === `variable ${name}`));
  const warnings = [
    ...(gaps === undefined ? [] : [`${placeOf('schedule')}: ${gaps}`]),
    ...unmet.map((need) => `A run needs the ${need}, which deployment.yaml does not give.`),
  ];
  return { arguments: argumentsOf(job, env, options, overrides), variables, definition, loaded, warnings };
}
