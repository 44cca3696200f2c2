import type { Settings } from '../config/settings.ts';
import { isS3, schemeOf } from '../datasets/stores/store_of.ts';
import { windowsBetween } from '../time/grid.ts';
import { triggeredWindow } from '../time/resolve.ts';
import type { Definition } from './pointer.ts';
import { sampleTicks } from './schedule.ts';
import type { Fault, Optional } from './schedulers/scheduler.ts';
import { SCHEDULERS } from './schedulers/schedulers.ts';
import type { DeploymentSettings } from './settings.ts';

const VARIABLE = /^[A-Za-z_]\w*$/;
const ADDRESS = /^\w[\w.+=-]*(@[\w.-]+)?$/;
const ACCOUNT = /^[A-Za-z_][\w.-]*$/;
/** By its end, since PWD, TOKEN_FILE and the like hold no secret. */
const SECRET_VARIABLE = /(secret|passw(or)?d|_pwd|token|(api|access|account|private|secret)_?key)$/i;

/** Each text in plain data, with its dotted key. */
export function* textsIn(value: unknown, key = ''): Generator<readonly [key: string, text: string]> {
  if (typeof value === 'string') yield [key, value];
  if (typeof value !== 'object' || value === null) return;
  for (const [name, inner] of Object.entries(value)) yield* textsIn(inner, key ? `${key}.${name}` : name);
}

export const holdsSecret = (variable: string): boolean => SECRET_VARIABLE.test(variable);

function optionalsSet({
  resources,
  alerts,
  retries,
  retry_delay,
  timeout,
  user,
  installed_at,
}: Definition): Optional[] {
  const isSet: Record<Optional, boolean> = {
    'resources.cpu': resources.cpu !== null,
    'resources.memory': resources.memory !== null,
    'alerts.email': alerts.email.length > 0,
    'alerts.units': alerts.units.length > 0,
    retries: retries > 0,
    retry_delay: retry_delay !== null,
    timeout: timeout !== null,
    user: user !== null,
    installed_at: installed_at !== null,
  };
  return (Object.keys(isSet) as Optional[]).filter((key) => isSet[key]);
}

/** What the scheduler could not be told, or would misread. */
export function* definitionFaults(definition: Definition, settings: DeploymentSettings): Generator<Fault> {
  const { name, secrets, resources, timeout, user } = definition;
  const { releases, variables } = settings;
  const scheduler = SCHEDULERS[definition.scheduler];
  if (!scheduler.name.pattern.test(name)) yield ['name', `'${name}' must be ${scheduler.name.expects}.`];
  for (const key of optionalsSet(definition)) {
    const advice = scheduler.lacks[key];
    if (advice !== undefined) yield [key, `${definition.scheduler} has no setting for this. ${advice}`];
  }
  for (const [key, location] of Object.entries({ releases, definitions: definition.definitions })) {
    if (schemeOf(location) !== undefined && !isS3(location)) yield [key, 'It must be a folder or an s3:// URL.'];
  }
  if (schemeOf(releases) === undefined && !scheduler.keeps(releases, definition)) {
    yield ['releases', `A Pod does not have ${releases}. Use S3, or mount the folder with kubernetes.volumes.`];
  }
  for (const [group, map] of Object.entries({ variables, secrets })) {
    for (const variable of Object.keys(map).filter((it) => !VARIABLE.test(it))) {
      yield [`${group}.${variable}`, "A variable's name is letters, digits and _, and starts with no digit."];
    }
  }
  for (const variable of Object.keys(variables)) {
    if (Object.hasOwn(secrets, variable)) yield [`variables.${variable}`, 'It is under secrets too. Keep one.'];
    else if (holdsSecret(variable)) yield [`variables.${variable}`, 'By its name it is a secret. Move it to secrets.'];
  }
  for (const [variable, reference] of Object.entries(secrets)) {
    // It may be the secret itself, so it is not shown.
    if (!scheduler.secret.pattern.test(reference))
      yield [`secrets.${variable}`, `It must be ${scheduler.secret.expects}.`];
  }
  const limits = { 'resources.cpu': resources.cpu, 'resources.memory': resources.memory, timeout };
  for (const [key, limit] of Object.entries(limits)) {
    if (limit !== null && !(limit > 0 && Number.isFinite(limit)))
      yield [key, 'It must be more than 0, or null for no limit.'];
  }
  for (const address of definition.alerts.email.filter((it) => !ADDRESS.test(it))) {
    yield ['alerts.email', `'${address}' must be one plain address, such as data@example.com.`];
  }
  if (user !== null && !ACCOUNT.test(user)) yield ['user', `'${user}' must be the name of an account.`];
  for (const [key, text] of textsIn({ ...definition, releases })) {
    if (/[\p{Cc}\u2028\u2029]/u.test(text)) yield [key, 'It cannot hold a line break or another control character.'];
  }
  yield* scheduler.faults(definition);
}

/** A run does one window and its lookback, so a schedule that is too sparse leaves gaps without any failure. */
export function skippedWindows({ schedule, timezone }: Definition, window: Settings['window']): string | undefined {
  const windows = sampleTicks(schedule, timezone)
    .slice(-100)
    .map((tick) => triggeredWindow(new Date(tick), window));
  for (const [at, later] of windows.slice(1).entries()) {
    let between = 0;
    for (const _ of windowsBetween(windows[at]?.end ?? later.start, later.start, window)) {
      if (++between <= window.lookback) continue;
      return `It leaves out some windows of ${window.size}. Run more often, or raise window.size or window.lookback.`;
    }
  }
  return undefined;
}
