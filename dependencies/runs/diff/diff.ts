import type { LoadedConfig } from '../../config/load_config.ts';
import { type Dataset, isDataset } from '../../datasets/declaration.ts';
import { withRereads } from '../../datasets/rereading.ts';
import { UsageError } from '../../errors/errors.ts';
import { unknownName } from '../../errors/suggest.ts';
import { formatCell } from '../../frame/cell_text.ts';
import type { LogStream } from '../../logs/create_logger.ts';
import type { Tuple } from '../../plan/values.ts';
import { type ConfigOptions, configure } from '../../project/configure.ts';
import { importDeclarations } from '../../project/declarations.ts';
import { importJob } from '../../project/jobs.ts';
import { findProject, findProjectIfAny, type Project } from '../../project/project.ts';
import { openReadOnly } from '../../session/read_only.ts';
import { type CompareOptions, type Comparison, compare } from './compare.ts';
import { openDataset, openPaths, type Side } from './sides.ts';

export interface DiffOptions extends ConfigOptions, CompareOptions {
  readonly project?: string | undefined;
  readonly job?: string | undefined;
  /** A dataset, two paths, or both. */
  readonly operands: readonly string[];
  readonly envs: readonly string[];
  readonly namespaces: readonly string[];
  readonly reveal: boolean;
  readonly signal: AbortSignal;
  readonly logs?: LogStream | undefined;
}

/** Each value as `show` prints it. */
type ShownRow = Readonly<Record<string, string>>;

export interface Difference extends Pick<Comparison, 'mismatched' | 'rows' | 'changes'> {
  readonly version: 1;
  readonly equal: boolean;
  readonly left: { readonly label: string; readonly location: string };
  readonly right: Difference['left'];
  readonly partitions: readonly string[] | null;
  readonly keys: readonly string[];
  readonly columns: readonly string[];
  readonly samples: readonly { readonly left: ShownRow | null; readonly right: ShownRow | null }[];
}

function checkSides({ operands, envs, namespaces }: DiffOptions, oneWindow: boolean): void {
  if (envs.length > 2 || namespaces.length > 2) throw new UsageError('Give --env and --namespace at most twice each.');
  if (operands.length === 1 && envs.length < 2 && namespaces.length === 0) {
    throw new UsageError(`Compare ${operands[0]} with what? Add --namespace NAME, two of --env, or two paths.`);
  }
  if (operands.length > 1 && namespaces.length > 0) throw new UsageError('Give paths or --namespace, not both.');
  if (operands.length === 2 && oneWindow) {
    throw new UsageError('A time needs a dataset, to know its partitions: submit diff DATASET PATH PATH');
  }
}

async function findDataset(project: Project, name: string): Promise<Dataset> {
  const datasets = (await importDeclarations(project)).filter(isDataset);
  const dataset = datasets.find((each) => each.name === name);
  if (dataset) return dataset;
  throw new UsageError(
    unknownName(
      'dataset',
      name,
      datasets.map((each) => each.name),
    ),
  );
}

/** A personal value is hidden, but not whether it has changed. */
function shownSamples({ schema, samples }: Comparison, hidden: readonly string[]): Difference['samples'] {
  const shown = (row: Tuple | undefined, other?: Tuple): ShownRow | null => {
    if (!row) return null;
    const cells = schema.map(({ name, type }, at) => {
      const text = formatCell(row[at] ?? null, type);
      if (!hidden.includes(name)) return [name, text];
      return [name, other && formatCell(other[at] ?? null, type) !== text ? '(hidden, changed)' : '(hidden)'];
    });
    return Object.fromEntries(cells);
  };
  return samples.map(({ left, right }) => ({ left: shown(left), right: shown(right, left) }));
}

function refuseRepeatedKeys(count: number, keys: readonly string[], [sample]: Difference['samples']): void {
  if (count === 0) return;
  const row = sample?.left ?? sample?.right;
  const example = row ? `, such as ${keys.map((name) => `${name}=${row[name]}`).join(' ')}` : '';
  throw new UsageError(
    `The key does not identify a row: ${count} of its values are on one side more than once${example}. ` +
      'Add columns to --key, or leave it out to compare whole rows.',
  );
}

/** Compares a dataset in two namespaces, environments or paths, on the engine of the left side. */
export async function diff(options: DiffOptions): Promise<Difference> {
  const { operands, envs, namespaces } = options;
  const oneWindow = (options.triggerTime ?? options.windowStart ?? options.windowEnd) !== undefined;
  checkSides(options, oneWindow);
  const name = operands.length === 2 ? undefined : operands[0];
  const here = { root: process.cwd(), baseDir: process.cwd(), bundleHash: undefined };
  const project = name === undefined ? (findProjectIfAny(options.project) ?? here) : findProject(options.project);
  const dataset = name === undefined ? undefined : await findDataset(project, name);
  const job = options.job === undefined ? undefined : await importJob(project, options.job);
  const first = await configure(project, job, { ...options, env: envs[0] });
  const second = envs.length < 2 ? first : await configure(project, job, { ...options, env: envs[1] });
  const mask = (text = ''): string => first.mask(second.mask(text));

  const { scope, close } = await openReadOnly('diff', project, first, options);
  try {
    const sideOf = ({ env, settings }: LoadedConfig, from: -2 | -1): Side => {
      const [namespace, path] = [namespaces.at(from), operands.length > 1 ? operands.at(from) : undefined];
      const label = path === undefined ? [env, ...(namespace ? [namespace] : [])].join('@') : 'path';
      return { label, namespace, path, scope: { ...scope, settings } };
    };
    const sides = [sideOf(first, -2), sideOf(second, -1)] as const;
    const { left, right, ...opened } = dataset ? await openDataset(dataset, sides, oneWindow) : await openPaths(sides);
    const keys = options.keys.length > 0 ? [...new Set([...opened.timeKeys, ...options.keys])] : [];
    const comparison = await withRereads(() => compare(scope.runner, left.rows, right.rows, { ...options, keys }));
    const { mismatched, rows, changes } = comparison;
    const samples = shownSamples(comparison, options.reveal ? [] : opened.personal);
    refuseRepeatedKeys(comparison.repeatedKeys, keys, samples);
    return {
      version: 1,
      equal: mismatched.length + rows.changed + rows.only_left + rows.only_right === 0,
      left: { label: sides[0].label, location: mask(left.location) },
      right: { label: sides[1].label, location: mask(right.location) },
      partitions: opened.partitions,
      keys,
      columns: comparison.schema.map((field) => field.name),
      ...{ mismatched, rows, changes, samples },
    };
  } finally {
    await close();
  }
}
