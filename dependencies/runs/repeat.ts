import { isAbsolute, join, relative, resolve } from 'node:path';
import type { LoadedConfig } from '../config/load_config.ts';
import type { OverrideArgument } from '../config/request.ts';
import { schemeOf } from '../datasets/stores/store_of.ts';
import { UsageError } from '../errors/errors.ts';
import type { Project } from '../project/project.ts';
import { formatBound } from '../time/format.ts';
import type { PreparedRun, RunOptions } from './prepared_run.ts';
import type { RecordedArguments, StartedRecord } from './record.ts';

/** One word of a POSIX shell, whatever it holds. */
export function shellWord(text: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

const asArgument = (override: string | OverrideArgument): OverrideArgument =>
  typeof override === 'string' ? { kind: 'override', text: override } : override;

function withoutEscapes({ kind, text }: OverrideArgument): string {
  if (kind !== 'conf-json') return text.replace(/\\(.)/gs, '$1');
  return text.replace(/\\(u[0-9a-fA-F]{4}|["\\/bfnrt])/g, (spelt) => JSON.parse(`"${spelt}"`));
}

/** Escapes, such as the \u0027 that Airflow writes for an apostrophe, must not hide a secret from the mask. */
function masked(override: OverrideArgument, mask: (text: string) => string): RecordedArguments['overrides'][number] {
  const { kind, text } = override;
  const plain = withoutEscapes({ kind, text: mask(text) });
  const safe = mask(plain) === plain ? mask(text) : mask(plain);
  return safe === text ? { kind, text } : { kind, text: safe, masked: true };
}

export function recordArguments(options: RunOptions, mask: (text: string) => string): RecordedArguments {
  const absolute = (path: string | undefined): string | null => (path === undefined ? null : resolve(path));
  const remote = options.remote === undefined ? [] : [{ kind: 'remote', text: options.remote } as const];
  return {
    project: absolute(options.project),
    conf_dir: absolute(options.confDir),
    config_name: options.configName ?? null,
    conf_files: (options.confFiles ?? []).map((file) => resolve(file)),
    overrides: [...(options.overrides ?? []), ...remote].map(asArgument).map((override) => masked(override, mask)),
  };
}

const flag = (name: string, value: string | null | undefined): string[] => (value == null ? [] : [name, value]);

/** How this submitter is started. A bundle has no command on the PATH, and its data may lie in the working folder. */
function launcher({ root, baseDir, bundleHash }: Project, { settings }: LoadedConfig): string {
  if (bundleHash === undefined) return 'submit';
  const paths = [settings.storage.root, ...Object.values(settings.datasets).flatMap(({ path }) => path ?? [])];
  const isHere = (path: string): boolean =>
    schemeOf(path) === undefined && (!isAbsolute(path) || !relative(baseDir, path).startsWith('..'));
  return `${paths.some(isHere) ? `cd ${shellWord(baseDir)} && ` : ''}node ${shellWord(join(root, 'submit.mjs'))}`;
}

/** A shell command with the job, config and overrides of `run`. `command` is none for a run, or such as `backfill`. */
export function commandLine(
  { project, job, loaded, options }: Pick<PreparedRun, 'project' | 'job' | 'loaded' | 'options'>,
  command: readonly string[],
  flags: readonly string[],
): string {
  const given = recordArguments(options, loaded.mask);
  const overrides = given.overrides.flatMap(({ kind, text }, at) => {
    if (kind !== 'override') return [`--${kind}`, text];
    // After --job-args, a bare k=v would be read as one more of them, unless a flag comes between.
    return given.overrides[at - 1]?.kind === 'job-args' ? ['--job', job.name, text] : [text];
  });
  const words = [
    ...[...command, '--job', job.name],
    ...flag('--env', loaded.env === 'local' ? options.env : loaded.env),
    ...flags,
    ...flag('--namespace', options.namespace),
    ...flag('--project', project.bundleHash === undefined ? given.project : null),
    ...flag('--conf-dir', given.conf_dir),
    ...flag('--config-name', given.config_name),
    ...given.conf_files.flatMap((file) => flag('--conf-file', file)),
    ...(options.dryRun ? ['--dry-run'] : []),
    ...overrides,
  ];
  return [launcher(project, loaded), ...words.map(shellWord)].join(' ');
}

/** The command that repeats a run, with its window pinned. */
export function repeatCommand(run: PreparedRun): string {
  const { window, settings } = run.loaded;
  return commandLine(run, [], ['--window-start', formatBound(window.start, settings.window.timezone)]);
}

/** What an override sets: its key, or else its flag. */
const targetOf = ({ kind, text }: OverrideArgument): string =>
  kind === 'remote' || kind === 'conf-json' ? `--${kind}` : text.replace(/^\++|=.*$/gs, '');

/** The options that repeat a recorded run. Those in `now` are laid over them, and must bring its secrets again. */
export function repeatOptions(record: StartedRecord, now: Omit<RunOptions, 'job'>): RunOptions {
  const past = record.arguments;
  const added = (now.overrides ?? []).map(asArgument);
  const given = new Set([...added.map(targetOf), ...(now.remote === undefined ? [] : ['--remote'])]);
  const lost = past.overrides.filter((override) => override.masked && !given.has(targetOf(override)));
  if (lost.length > 0) {
    throw new UsageError(
      `Run ${record.run_id} was given a secret, which its record does not hold. ` +
        `Add it to this command again: ${lost.map(targetOf).join(', ')}.`,
    );
  }
  const isReplaced = (override: RecordedArguments['overrides'][number]): boolean =>
    override.masked === true || (override.text.startsWith('+') && added.some(({ text }) => text === override.text));
  return {
    ...now,
    job: record.job,
    env: record.env === 'local' ? now.env : record.env,
    windowStart: record.window.start,
    windowEnd: record.window.end,
    namespace: record.namespace ?? undefined,
    confDir: now.confDir ?? past.conf_dir ?? undefined,
    configName: now.configName ?? past.config_name ?? undefined,
    confFiles: [...new Set([...past.conf_files, ...(now.confFiles ?? [])])],
    overrides: [...past.overrides.filter((override) => !isReplaced(override)), ...added],
  };
}
