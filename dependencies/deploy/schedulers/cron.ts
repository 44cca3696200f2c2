import { UsageError } from '../../errors/errors.ts';
import { cronText } from '../schedule.ts';
import {
  type Fault,
  installationFaults,
  installedAt,
  launcherBeside,
  launcherPath,
  type Scheduler,
  SECRET_FILE,
} from './scheduler.ts';

/** Debian's cron takes no longer one. */
const LONGEST_COMMAND = 998;
const BY_SUBMITTER = 'Set run.retries and run.retry_delay under overrides, which repeat a run that would exit 75.';

/**
 * One word for cron and then the shell. To cron a bare % ends the command, and crons differ on a backslash that comes
 * before another, so each backslash is followed by a quote.
 */
export function cronWord(text: string): string {
  if (/^[\w@+=:,./-]+$/.test(text)) return text;
  const spellings: Record<string, string> = { "'": `'"'"'`, '\\': "\\''", '%': '\\%' };
  return `'${text.replace(/['\\%]/g, (sign) => spellings[sign] ?? sign)}'`;
}

export const cron: Scheduler = {
  // Debian's cron passes over a file with any other character in its name.
  name: { pattern: /^\w[\w-]{0,199}$/, expects: 'up to 200 letters, digits, _ and -' },
  secret: SECRET_FILE,
  lacks: {
    'resources.cpu': 'Set engine.threads under overrides.',
    'resources.memory': 'Set engine.memory_limit under overrides.',
    retries: BY_SUBMITTER,
    retry_delay: BY_SUBMITTER,
    timeout: 'Set run.timeout under overrides.',
    'alerts.units': 'Use alerts.email.',
  },

  faults(definition) {
    const { user, timezone, cron: machine } = definition;
    const faults: Fault[] = installationFaults(definition);
    if (user === null) faults.push(['user', 'A line in /etc/cron.d names the account that runs it. Set one.']);
    if (timezone !== machine.timezone && !machine.has_cron_tz) {
      faults.push([
        'timezone',
        `cron follows its machine's clock, which cron.timezone says is in ${machine.timezone}, not ${timezone}. ` +
          'Make them agree, or set cron.has_cron_tz if this cron knows CRON_TZ, as cronie does.',
      ]);
    }
    return faults;
  },

  keeps: () => true,
  launcherFiles: launcherBeside,
  activation: () => undefined,
  deactivation: () => undefined,

  compile(definition, launcher, flags) {
    const { name, alerts } = definition;
    const words = [
      'env',
      ...Object.entries(definition.variables).map((pair) => pair.join('=')),
      definition.node,
      `${installedAt(definition)}/${launcherPath(launcher)}`,
      ...flags,
      ...Object.entries(definition.secrets).map((pair) => `--secret-file=${pair.join('=')}`),
    ];
    // cron mails whatever is printed, so only a failure prints.
    const command = `log=$(${words.map(cronWord).join(' ')} 2>&1) || { code=$?; printf '\\%s\\n' "$log"; exit $code; }`;
    if (Buffer.byteLength(command) > LONGEST_COMMAND) {
      throw new UsageError(
        `The command of ${name} would be longer than the ${LONGEST_COMMAND} bytes that cron takes. ` +
          'Use shorter paths, or fewer secrets.',
      );
    }
    const lines = [
      'SHELL=/bin/sh',
      'PATH=/usr/local/bin:/usr/bin:/bin',
      ...(alerts.email.length > 0 ? [`MAILTO=${alerts.email.join(',')}`] : []),
      ...(definition.cron.has_cron_tz ? [`CRON_TZ=${definition.timezone}`] : []),
      `${cronText(definition.schedule)} ${definition.user} ${command}`,
    ];
    return { [name]: `${lines.join('\n')}\n` };
  },
};
