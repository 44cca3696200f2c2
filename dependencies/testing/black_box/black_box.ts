import { writeFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import type { Declaration } from '../../datasets/declaration.ts';
import { UsageError } from '../../errors/errors.ts';
import { checkOptions } from '../../frame/arguments.ts';
import type { DataFrame } from '../../frame/data_frame.ts';
import type { Shape } from '../../plan/sql_types.ts';
import { makeFolder } from '../../project/make_folder.ts';
import type { RunRecord } from '../../runs/record.ts';
import { collected, type GivenRows } from '../given_rows.ts';
import type { GivenOptions, GivenPartition } from '../partitioned_rows.ts';
import { sharedFrame } from '../test_frames.ts';
import { removeTemporaryFolder, temporaryFolder } from './temporary_folders.ts';

export interface BlackBoxOptions {
  /** By default the nearest folder upwards that has jobs/. Commands run in it. */
  readonly project?: string;
  /** A zip from `submit bundle`, for `submit` to run in place of the source. */
  readonly bundle?: string;
  /** Environment variables for each command. */
  readonly variables?: Readonly<Record<string, string>>;
  /** In milliseconds. A command that takes longer is killed, and its promise rejects. By default 10 minutes. */
  readonly timeout?: number;
}

/** How a process ended. A failure is a result like any other. */
export interface ProcessResult {
  /** After a signal, 128 and its number, as in a shell. */
  readonly exitCode: number;
  readonly stdout: string;
  /** The logs. */
  readonly stderr: string;
  /** The run record, if `--json` printed one. */
  readonly record: RunRecord | undefined;
}

/** A temporary folder of datasets, and commands that run on it. No engine writes or reads its files. */
export interface BlackBox {
  /** The folder, which commands get as `storage.root` and `DATA_ROOT`. */
  readonly root: string;
  /** Adds a file to each partition that the rows lie in. For other columns, give `{ ...dataset, schema }`. */
  given<S extends Shape>(
    dataset: Declaration<S>,
    rows: NoInfer<GivenRows<S>>,
    options?: NoInfer<GivenOptions<S>>,
  ): Promise<void>;
  /** Writes a file below the root, byte for byte. */
  givenFile(path: string, content: string | Uint8Array): void;
  /** Runs the real `submit` with these arguments. */
  submit(args: readonly string[]): Promise<ProcessResult>;
  /** Runs any program, without a shell. */
  exec(command: string, args?: readonly string[]): Promise<ProcessResult>;
  /** The rows in a dataset's files, in all or some of its partitions. Parquet files give their own columns. */
  read<S extends Shape>(
    dataset: Declaration<S>,
    options?: { readonly partition?: GivenPartition },
  ): Promise<DataFrame<S>>;
  /** The partitions that a dataset has, as folder names, earliest first. */
  partitions(dataset: Declaration): Promise<string[]>;
  /** Removes the folder now, and not when the tests end. */
  remove(): void;
}

/**
 * Tests a job from outside: files in, a process, files out.
 *
 * @example
 * const box = blackBox();
 * await box.given(events, [{ user_id: 1, ad_id: 7 }], { partition: { dt: '2024-03-10' } });
 * const { exitCode } = await box.submit(['--job', 'enrich_events', '--window-start', '2024-03-10']);
 */
export function blackBox(options: BlackBoxOptions = {}): BlackBox {
  checkOptions(options, 'blackBox', ['project', 'bundle', 'variables', 'timeout']);
  const root = temporaryFolder();
  const files = () => import('./dataset_files.ts');
  const processes = () => import('./processes.ts');
  return {
    root,
    async given(dataset, rows, given = {}) {
      checkOptions(given, 'given', ['partition', 'defaults']);
      await (await files()).writeDataset(root, dataset, await collected(rows), given);
    },
    givenFile(path, content) {
      const file = resolve(root, path);
      if (!file.startsWith(join(root, sep))) throw new UsageError(`givenFile: ${path} lies outside the black box.`);
      makeFolder(dirname(file));
      writeFileSync(file, content);
    },
    submit: async (args) => (await processes()).runSubmit(args, root, options),
    exec: async (command, args = []) => (await processes()).runCommand(command, args, root, options),
    async read(dataset, asked = {}) {
      const { partition } = checkOptions(asked, 'read', ['partition']);
      return sharedFrame(await (await files()).readDataset(root, dataset, partition));
    },
    partitions: async (dataset) => (await files()).listPartitions(root, dataset),
    remove: () => removeTemporaryFolder(root),
  };
}
