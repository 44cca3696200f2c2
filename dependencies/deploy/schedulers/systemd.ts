import { formatDuration } from '../../time/durations.ts';
import type { Definition } from '../pointer.ts';
import { fieldText, sampleTicks } from '../schedule.ts';
import {
  DEFAULT_RETRY_DELAY,
  type Fault,
  FINAL_CODES,
  installationFaults,
  installedAt,
  launcherBeside,
  launcherPath,
  type Scheduler,
  SECRET_FILE,
  seconds,
} from './scheduler.ts';

const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
const UNIT = /^[\w:.-]+(@([\w:.-]|%[nN])*)?\.(service|target)$/;
/** Between the end of one run's count of starts and the next scheduled time. */
const MARGIN = 10_000;

const withoutSpecifiers = (text: string): string => text.replaceAll('%', '%%');
const quoted = (text: string): string => `"${withoutSpecifiers(text).replace(/["\\]/g, '\\$&')}"`;
const word = (text: string): string => quoted(text).replaceAll('$', () => '$$');

export function onCalendar({ schedule, timezone }: Pick<Definition, 'schedule' | 'timezone'>): string {
  const { weekdays, months, days, hours, minutes } = schedule;
  const [month, day, hour, minute] = [months, days, hours, minutes].map((values) => fieldText(values, '..'));
  const weekday = weekdays === null ? '' : `${weekdays.map((at) => WEEKDAYS[at]).join(',')} `;
  return `${weekday}*-${month}-${day} ${hour}:${minute}:00 ${timezone}`;
}

/** systemd counts starts within a span, and not retries. This span holds one run's tries, and not the next run. */
function countingSpan({ schedule, timezone }: Definition): number {
  const ticks = sampleTicks(schedule, timezone);
  return Math.min(...ticks.slice(1).map((tick, at) => tick - Number(ticks[at]))) - MARGIN;
}

function retryFaults(definition: Definition): Fault[] {
  const { retries, retry_delay, timeout } = definition;
  if (retries === 0) return [];
  const needed = (retries + 1) * ((retry_delay ?? DEFAULT_RETRY_DELAY) + (timeout ?? 0));
  const span = countingSpan(definition);
  if (needed < span) return [];
  const message =
    `The tries and their waits may take ${formatDuration(needed)}, but systemd can count them only until the next ` +
    `run, ${formatDuration(span + MARGIN)} later. Lower retries, retry_delay or timeout.`;
  return [['retries', message]];
}

const section = (name: string, lines: readonly (string | false)[]): string =>
  `[${name}]\n${lines.flatMap((line) => (line ? `${line}\n` : [])).join('')}`;

export const systemd: Scheduler = {
  name: { pattern: /^\w[\w-]{0,199}$/, expects: 'up to 200 letters, digits, _ and -' },
  secret: SECRET_FILE,
  lacks: { 'alerts.email': 'Name a unit that sends mail in alerts.units.' },
  faults: (definition) => [
    ...installationFaults(definition),
    ...retryFaults(definition),
    ...definition.alerts.units
      .filter((unit) => !UNIT.test(unit))
      .map((unit): Fault => ['alerts.units', `'${unit}' must be a unit's name, such as notify@%n.service.`]),
  ],
  keeps: () => true,
  launcherFiles: launcherBeside,
  activation: ({ name }) => `systemctl daemon-reload && systemctl enable --now ${name}.timer`,
  deactivation: ({ name }) => `systemctl disable --now ${name}.timer; systemctl daemon-reload`,

  compile(definition, launcher, flags) {
    const { name, retries, timeout, user, resources, alerts } = definition;
    const secrets = Object.entries(definition.secrets);
    const command = [
      '/usr/bin/env',
      ...[definition.node, `${installedAt(definition)}/${launcherPath(launcher)}`, ...flags].map(word),
      ...secrets.map(([variable]) => `--secret-file=${variable}=\${CREDENTIALS_DIRECTORY}/${variable}`),
    ];
    const service = [
      section('Unit', [
        `Description=Batch job ${name}`,
        'Wants=network-online.target',
        'After=network-online.target',
        ...alerts.units.map((unit) => `OnFailure=${unit}`),
        retries > 0 && `StartLimitIntervalSec=${seconds(countingSpan(definition))}`,
        retries > 0 && `StartLimitBurst=${retries + 1}`,
      ]),
      section('Service', [
        'Type=exec',
        user !== null && `User=${user}`,
        ...Object.entries(definition.variables).map(([key, value]) => `Environment=${quoted(`${key}=${value}`)}`),
        ...secrets.map(([variable, file]) => `LoadCredential=${variable}:${withoutSpecifiers(file)}`),
        `ExecStart=${command.join(' ')}`,
        `SyslogIdentifier=${name}`,
        retries > 0 && 'Restart=on-failure',
        retries > 0 && `RestartSec=${seconds(definition.retry_delay ?? DEFAULT_RETRY_DELAY)}`,
        retries > 0 && `RestartPreventExitStatus=${FINAL_CODES.join(' ')}`,
        timeout !== null && `RuntimeMaxSec=${seconds(timeout)}`,
        resources.cpu !== null && `CPUQuota=${Math.ceil(resources.cpu * 100)}%`,
        resources.memory !== null && `MemoryMax=${resources.memory}`,
      ]),
    ];
    const timer = [
      section('Unit', [`Description=Schedule of ${name}`]),
      section('Timer', [`OnCalendar=${onCalendar(definition)}`, 'AccuracySec=1s', 'Persistent=true']),
      section('Install', ['WantedBy=timers.target']),
    ];
    return { [`${name}.service`]: service.join('\n'), [`${name}.timer`]: timer.join('\n') };
  },
};
