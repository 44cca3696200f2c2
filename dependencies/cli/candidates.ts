import { configFolders, environmentsIn } from '../config/compose/environments.ts';
import { Composition, specFor } from '../config/composition.ts';
import { Faults } from '../config/faults.ts';
import { dotted, leavesOf } from '../config/nodes.ts';
import { type FieldSpec, fieldsOf } from '../config/schema/spec.ts';
import { datasetNames } from '../project/declarations.ts';
import { importJob, listJobs } from '../project/jobs.ts';
import { findProjectIfAny, type Project } from '../project/project.ts';
import { COMMAND_NAMES, loadCommand } from './commands.ts';

const OVERRIDE_FLAGS = ['job-args', 'conf', 'conf-json'];

/** What the words before the one being typed have settled. */
interface Line {
  readonly project: Project;
  readonly job: string | undefined;
  readonly env: string | undefined;
  readonly confDir: string | undefined;
}

const foldersOf = ({ project, confDir }: Line) =>
  configFolders({ projectDir: project.root, confDir }, process.env, new Faults());

function choicesOf({ format }: FieldSpec): readonly string[] {
  return typeof format === 'object' ? format.map(String) : format === 'boolean' ? ['true', 'false'] : [];
}

/** Each key, with the values that it can have if they are few. */
async function keysOf(line: Line, typed: string): Promise<Map<string, readonly string[]>> {
  const { project, env, confDir } = line;
  const job = line.job === undefined ? undefined : await importJob(project, line.job);
  const spec = specFor(job?.configSchema, new Faults());
  const keys = new Map([...fieldsOf(spec)].map(([path, field]) => [dotted(path), choicesOf(field)]));
  const datasets = spec.children.get('datasets');
  if (typed.startsWith('datasets.') && datasets?.kind === 'field' && datasets.inner) {
    for (const name of await datasetNames(project)) {
      for (const [path, field] of fieldsOf(datasets.inner, ['datasets', name]))
        keys.set(dotted(path), choicesOf(field));
    }
  }
  if (job?.configSchema === undefined) {
    const request = { projectDir: project.root, confDir, env, job: job?.name };
    for (const [path] of leavesOf(new Composition(request, true).root)) {
      if (path.length > 0 && !keys.has(dotted(path))) keys.set(dotted(path), []);
    }
  }
  for (const folder of foldersOf(line)) {
    const groups = folder.allFiles().map((path) => path.slice(0, Math.max(path.lastIndexOf('/'), 0)));
    for (const group of groups.filter((name) => !/^(jobs(\/|$)|$)/.test(name))) keys.set(group, folder.options(group));
  }
  return keys;
}

async function overridesFor(line: Line, current: string): Promise<string[]> {
  const [, prefix = '', typed = '', sign] = /^(\+*|~?)([^=+~]*)(=)?/.exec(current) ?? [];
  const keys = await keysOf(line, typed);
  if (sign) return (keys.get(typed) ?? []).map((choice) => `${prefix}${typed}=${choice}`);
  // A key is offered one level at a time.
  return [...keys.keys()].map((key) => {
    const dot = key === 'datasets' ? key.length : key.indexOf('.', typed.length);
    return prefix + (dot >= 0 ? `${key.slice(0, dot)}.` : `${key}${prefix === '~' ? '' : '='}`);
  });
}

async function allCandidates(before: readonly string[], current: string): Promise<readonly string[]> {
  if (before.length === 0 && !current.startsWith('-')) return COMMAND_NAMES;
  const name = COMMAND_NAMES.find((known) => known === before[0]) ?? 'run';
  const { options, takesOverrides } = await loadCommand(name);
  const words = before.flatMap((word) => (word.startsWith('--') ? word.split(/=(.*)/s).slice(0, 2) : word));
  const [, joinedFlag] = /^--([\w-]+)=/.exec(current) ?? [];
  if (current.startsWith('-') && joinedFlag === undefined) {
    return [...Object.keys(options), ...(takesOverrides ? OVERRIDE_FLAGS : []), 'help'].map((flag) => `--${flag}`);
  }
  if (name === 'completion') return ['bash', 'zsh', 'fish'];
  const given = (flag: string): string | undefined => words.find((_, at) => words[at - 1] === flag);
  const project = findProjectIfAny(given('--project'));
  if (!project) return [];
  const line = { project, job: given('--job'), env: given('--env'), confDir: given('--conf-dir') ?? given('-c') };
  const flag = joinedFlag ?? (words.at(-1) === '-c' ? 'conf-dir' : /^--(.+)/.exec(words.at(-1) ?? '')?.[1]) ?? '';
  const option = options[flag];
  if (!option || option.type === 'boolean') return takesOverrides ? overridesFor(line, current) : [];
  let values = option.choices ?? [];
  if (flag === 'job') values = listJobs(project).map((job) => job.name);
  if (flag === 'env' || flag === 'diff') values = environmentsIn(foldersOf(line), line.job);
  if (flag === 'explain') values = [...(await keysOf(line, current)).keys()];
  return values.map((value) => (joinedFlag === undefined ? value : `--${flag}=${value}`));
}

/** What the last word of a command line, as far as it is typed, could become. */
export async function candidatesFor(commandLine: string): Promise<string[]> {
  const words = commandLine.trimStart().split(/\s+/);
  const current = words.at(-1) ?? '';
  const start = words.findIndex((word) => /(^|\/)submit(\.m?js)?$/.test(word));
  // A broken project must not print its faults into the line that is being typed.
  const found = await allCandidates(words.slice(Math.max(start, 0) + 1, -1), current).catch(() => []);
  return [...new Set(found)].filter((candidate) => candidate.startsWith(current)).sort();
}
