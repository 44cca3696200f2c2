import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { bindDataset, checkNamespace } from '../datasets/binding.ts';
import { type Dataset, type Format, isDataset } from '../datasets/declaration.ts';
import { compareValues, partitionPath } from '../datasets/partition_paths.ts';
import { type FileOptions, readPath } from '../datasets/reading/read_path.ts';
import { withRereads } from '../datasets/rereading.ts';
import { schemeOf } from '../datasets/stores/store_of.ts';
import { UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { planOf } from '../frame/plan_of.ts';
import type { LogStream } from '../logs/create_logger.ts';
import { countRows, limit } from '../plan/builders.ts';
import type { Schema } from '../plan/types.ts';
import type { Tuple } from '../plan/values.ts';
import { type ConfigOptions, configure } from '../project/configure.ts';
import { importDeclarations } from '../project/declarations.ts';
import { importJob } from '../project/jobs.ts';
import { findProject, findProjectIfAny, type Project } from '../project/project.ts';
import { openReadOnly } from './read_only.ts';
import type { OpenSession } from './session.ts';

export interface PreviewOptions extends ConfigOptions {
  /** A dataset's name, or else a path. */
  readonly target: string;
  readonly project?: string | undefined;
  readonly job?: string | undefined;
  readonly namespace?: string | undefined;
  /** How to read a path. */
  readonly fileOptions?: FileOptions;
  readonly limit: number;
  readonly signal: AbortSignal;
  readonly logs?: LogStream | undefined;
}

export interface Preview {
  readonly dataset: string | undefined;
  readonly location: string;
  readonly format: Format;
  readonly schema: Schema;
  /** Folder names such as `dt=2024-03-10`. */
  readonly partitions: readonly string[];
  readonly rowCount: number;
  readonly rows: readonly Tuple[];
}

/** A name that is both a dataset's and a file's means the dataset, and `./name` the file. */
async function datasetNamed(target: string, project: Project | undefined): Promise<Dataset | undefined> {
  if (!project || !/^[A-Za-z][\w-]*$/.test(target)) return undefined;
  const datasets = (await importDeclarations(project)).filter(isDataset);
  const dataset = datasets.find(({ name }) => name === target);
  if (dataset || existsSync(target)) return dataset;
  const names = datasets.map(({ name }) => name).sort();
  throw new UsageError(`${unknownName('dataset', target, names)} Nor is there a file or folder of that name.`);
}

async function openDataset(dataset: Dataset, { session, scope }: OpenSession, oneWindow: boolean) {
  const plan = await scope.runner.resolve(planOf(session.read(dataset, { window: oneWindow ? 'current' : 'all' })));
  const { inputs } = scope.ledger;
  const { format, location } = bindDataset(dataset, scope);
  // In a namespace, the first input is its own, if it has any.
  return {
    plan,
    format,
    location: inputs[0]?.location ?? location,
    partitions: inputs.flatMap((input) => input.partitions).sort(compareValues),
  };
}

async function openPath({ target, fileOptions = {} }: PreviewOptions, { scope }: OpenSession) {
  const path = schemeOf(target) === undefined ? resolve(target) : target;
  const { rows, partitions, ...found } = await readPath(path, fileOptions, scope, (name) => `--option ${name}`);
  return { ...found, plan: rows, partitions: partitions.map(partitionPath) };
}

/** The schema, partitions, row count and first rows of a dataset or a path. It changes nothing. */
export async function preview(options: PreviewOptions): Promise<Preview> {
  const { target, namespace } = options;
  if (namespace !== undefined) checkNamespace(namespace);
  const found = options.job === undefined ? findProjectIfAny(options.project) : findProject(options.project);
  const project = found ?? { root: process.cwd(), baseDir: process.cwd(), bundleHash: undefined };
  const dataset = await datasetNamed(target, found);
  const oneWindow = (options.triggerTime ?? options.windowStart ?? options.windowEnd) !== undefined;
  if (!dataset && (oneWindow || namespace !== undefined)) {
    throw new UsageError(
      `A time or a namespace needs a dataset, and ${target} is a path. Give the folder that you mean.`,
    );
  }
  if (dataset && Object.keys(options.fileOptions ?? {}).length > 0) {
    throw new UsageError(`--option is for a path. For this dataset, write datasets.${target}.NAME=VALUE.`);
  }

  const job = options.job === undefined ? undefined : await importJob(project, options.job);
  const loaded = await configure(project, job, options);
  const opened = await openReadOnly('show', project, loaded, options);
  try {
    const { plan, location, ...facts } = dataset
      ? await openDataset(dataset, opened, oneWindow)
      : await openPath(options, opened);
    const { runner } = opened.scope;
    return await withRereads(async () => {
      const rows = await runner.collect(limit(plan, options.limit));
      const rowCount =
        rows.length < options.limit ? rows.length : Number((await runner.collect(countRows(plan)))[0]?.[0]);
      return { ...facts, dataset: dataset?.name, location: loaded.mask(location), schema: plan.schema, rowCount, rows };
    });
  } finally {
    await opened.close();
  }
}
