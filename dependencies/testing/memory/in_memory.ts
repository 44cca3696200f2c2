import type { Dataset } from '../../datasets/declaration.ts';
import type { CheckRecord, InputRecord, OutputRecord } from '../../datasets/ledger.ts';
import { comparePartitions, partitionPath } from '../../datasets/partition_paths.ts';
import { UsageError } from '../../errors/errors.ts';
import { checkOptions } from '../../frame/arguments.ts';
import type { DataFrame } from '../../frame/data_frame.ts';
import { isFrame } from '../../frame/plan_of.ts';
import type { Shape } from '../../plan/sql_types.ts';
import { collected, type GivenRows } from '../given_rows.ts';
import type { JobOptions } from '../job_config.ts';
import {
  type GivenOptions,
  type GivenPartition,
  layoutOf,
  type Part,
  partitionValues,
  toParts,
} from '../partitioned_rows.ts';
import type { Values } from '../prepared_job.ts';
import { sharedFrame } from '../test_frames.ts';
import { distinctPartitions, type Memory, visibleParts } from './memory_storage.ts';

/** What a job did in one run. Partitions are folder names such as `dt=2024-03-10`. */
export interface InMemoryRun {
  readonly reads: readonly Pick<InputRecord, 'dataset' | 'partitions' | 'rows'>[];
  readonly writes: readonly Pick<OutputRecord, 'dataset' | 'mode' | 'partitions' | 'rows'>[];
  readonly checks: readonly CheckRecord[];
  /** All that it logged from `info` up. */
  readonly logs: string;
}

/** Datasets in memory, and runs of jobs on them. What one run writes, the next can read. */
export interface InMemory {
  /** Adds rows to a dataset. Those without a partition lie at the start of the next run's window. */
  given<S extends Shape>(
    dataset: Dataset<S>,
    rows: NoInfer<GivenRows<S>>,
    options?: NoInfer<GivenOptions<S>>,
  ): InMemory;
  /** Says that a dataset has no data at all, as before its first write. */
  absent(dataset: Dataset): InMemory;
  /** Calls the job's real `run`, and rejects with its error. */
  run(job: string, options?: JobOptions): Promise<InMemoryRun>;
  /** The rows that a dataset has after the runs so far, in all or some of its partitions. */
  read<S extends Shape>(dataset: Dataset<S>, options?: { readonly partition?: GivenPartition }): DataFrame<S>;
  /** The partitions that a dataset has, as folder names, earliest first. */
  partitions(dataset: Dataset): string[];
}

export function openMemory(shared: JobOptions, bedValues: Values = {}, memory: Memory = new Map()): InMemory {
  const waiting: { dataset: Dataset; parts(): Promise<Part[]> }[] = [];

  const self: InMemory = {
    given(dataset, rows, options = {}) {
      checkOptions(options, 'given', ['partition', 'defaults']);
      const layout = layoutOf(dataset);
      // Where it can be, a mistake is found here, on the test's own line.
      const ready = isFrame(rows) ? undefined : toParts(layout, rows, options);
      waiting.push({ dataset, parts: async () => ready ?? toParts(layout, await collected(rows), options) });
      return self;
    },

    absent(dataset) {
      layoutOf(dataset);
      waiting.push({ dataset, parts: async () => [] });
      return self;
    },

    async run(job, options = {}) {
      const [{ prepareJob, merged }, { inWindow, runInMemory }] = await Promise.all([
        import('../prepared_job.ts'),
        import('./run_in_memory.ts'),
      ]);
      const config = merged(shared.config ?? {}, options.config ?? {});
      const prepared = await prepareJob(job, { ...shared, ...options, config }, bedValues);
      for (const { dataset, parts } of waiting.splice(0)) {
        const added = inWindow(dataset, await parts(), prepared);
        const held = added.length > 0 ? memory.get(dataset.name) : undefined;
        memory.set(dataset.name, { receipts: [], ...held, parts: [...(held?.parts ?? []), ...added] });
      }
      return runInMemory(prepared, memory);
    },

    read(dataset, options = {}) {
      const layout = layoutOf(dataset);
      const wanted = partitionValues(layout, checkOptions(options, 'read', ['partition']).partition);
      const parts = visibleParts(layout, memory.get(dataset.name)?.parts ?? [], [wanted]);
      if (parts.length > 0) return sharedFrame({ schema: layout.schema, rows: parts.flatMap(({ rows }) => rows) });
      const there = self.partitions(dataset).join(', ');
      throw new UsageError(
        there
          ? `Dataset '${dataset.name}' has no partition ${partitionPath(wanted)}. It has ${there}.`
          : `No run has written dataset '${dataset.name}'.`,
      );
    },

    partitions: (dataset) =>
      distinctPartitions(memory.get(layoutOf(dataset).name)?.parts ?? [])
        .sort(comparePartitions)
        .map(partitionPath)
        .filter((path) => path !== ''),
  };
  return self;
}

/**
 * Runs jobs with their datasets in memory. Reading one that the test did not supply is an error. The options apply to
 * each run.
 *
 * @example
 * const memory = inMemory().given(users, [{ first_name: 'Ada', last_name: 'Lovelace', age: 36 }]);
 * const { writes } = await memory.run('adults');
 * await assertFrameEqual(memory.read(adults), [{ full_name: 'Ada Lovelace', age: 36 }]);
 */
export function inMemory(options: JobOptions = {}): InMemory {
  return openMemory(options);
}
