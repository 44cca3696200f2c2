import { isAbsolute, relative } from 'node:path';
import { bindDataset, toLocation } from '../../datasets/binding.ts';
import { type Dataset, isTimePart } from '../../datasets/declaration.ts';
import type { Ledger } from '../../datasets/ledger.ts';
import type { Scope } from '../../datasets/scope.ts';
import { schemeOf } from '../../datasets/stores/store_of.ts';
import { windowPartitions } from '../../datasets/window_partitions.ts';
import { inKeyOrder, listed } from '../../datasets/writing/target.ts';
import { UsageError } from '../../errors/errors.ts';
import { submit } from '../../job_submitter.ts';
import { openLogs } from '../../logs/open_logs.ts';
import { type Attempt, attemptWithRetries, mergeLedgers } from '../../runs/attempts.ts';
import { createReads } from '../../session/reads.ts';
import { openSession, type Session } from '../../session/session.ts';
import type { Part } from '../partitioned_rows.ts';
import { type PreparedJob, RUN_ID } from '../prepared_job.ts';
import type { InMemoryRun } from './in_memory.ts';
import { type Memory, memoryStorage } from './memory_storage.ts';

/** Gives the parts the keys that a test left out: the start of the run's window, and the first generation. */
export function inWindow(dataset: Dataset, parts: readonly Part[], { project, loaded }: PreparedJob): Part[] {
  const { settings, window } = loaded;
  const bound = bindDataset(dataset, { settings, baseDir: project.baseDir });
  const ofWindow = listed(windowPartitions(bound, window, settings.window.timezone));
  const generations = Object.fromEntries(
    bound.partitionBy.flatMap(({ name, kind }) => (kind === 'latest' ? [[name, '1']] : [])),
  );
  const hasTime = ({ partition }: Part): boolean =>
    bound.partitionBy.some(({ name, kind }) => isTimePart(kind) && name in partition);
  return parts.flatMap((part) =>
    // Rows without a time stand for the whole window, so its other partitions are there, and empty.
    ofWindow.slice(0, hasTime(part) ? 1 : undefined).map((time, at) => ({
      partition: inKeyOrder(bound, { ...generations, ...time, ...part.partition }),
      rows: at === 0 ? part.rows : [],
    })),
  );
}

const isInside = (path: string, folder: string): boolean => {
  const way = relative(folder, path);
  return !/^\.\.([\\/]|$)/.test(way) && !isAbsolute(way);
};

/** A file of the project is part of the job. Any other is data that the test did not supply. */
function isProjectFile(path: string, { settings, baseDir }: Scope): boolean {
  const location = toLocation(path, baseDir);
  const data = toLocation(settings.storage.root, baseDir);
  return schemeOf(location) === undefined && isInside(location, baseDir) && !isInside(location, data);
}

/** One attempt of a real run, without its record, its lineage or its lookback. */
export async function runInMemory(prepared: PreparedJob, memory: Memory): Promise<InMemoryRun> {
  const { project, job, loaded } = prepared;
  const { env, config, settings, window, mask } = loaded;
  let logs = '';
  const stream = { write: (text: string) => (logs += text) };
  const level = settings.log.level === 'debug' ? 'debug' : 'info';
  const { logger, progress } = openLogs({ ...settings.log, level, job: job.name, runId: RUN_ID, mask, stream });
  for (const warning of loaded.warnings) logger.warn(warning);

  // Kept, so that a job which catches it cannot pass.
  let refusal: UsageError | undefined;
  const refuse = (message: string): never => {
    refusal ??= new UsageError(message);
    throw refusal;
  };
  const storage = memoryStorage(memory, (name) =>
    refuse(
      `The job reads dataset '${name}', which the test did not supply. ` +
        'Call given(dataset, rows), or absent(dataset) if it is not to be there.',
    ),
  );

  const attempt: Attempt = async ({ signal, ledger, track, watch }) => {
    const { session, scope, close } = await openSession({
      context: { job: job.name, env, runId: RUN_ID, window },
      baseDir: project.baseDir,
      dryRun: false,
      namespace: undefined,
      storageOf: async () => storage,
      ...{ settings, logger, progress, signal, ledger, track },
    });
    // As in a dry run, reading a file sets no bad rows aside.
    const files = createReads({ ...scope, dryRun: true });
    const readFile: Session['readFile'] = (path, options) =>
      isProjectFile(path, scope)
        ? files.readFile(path, options)
        : refuse(
            `The job reads ${mask(path)}. In memory, readFile reads only the project's files, outside storage.root.`,
          );
    try {
      await watch(() => job.run(Object.freeze({ ...session, readFile }), config, logger));
    } finally {
      await close();
    }
  };

  const ledgers: Ledger[] = [];
  const run = { project, job, options: { job: job.name }, runId: RUN_ID, loaded, logger, submit };
  await attemptWithRetries(run, attempt, ledgers, new AbortController().signal).catch((error: unknown) => {
    throw refusal ?? error;
  });
  if (refusal) throw refusal;
  const { inputs, outputs, checks } = mergeLedgers(ledgers);
  return {
    reads: inputs.map(({ dataset, partitions, rows }) => ({ dataset, partitions, rows })),
    writes: outputs.map(({ dataset, mode, partitions, rows }) => ({ dataset, mode, partitions, rows })),
    checks,
    logs,
  };
}
