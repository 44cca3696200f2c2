import { checkNamespace, toLocation } from '../datasets/binding.ts';
import type { Store } from '../datasets/stores/store.ts';
import { requireStore } from '../datasets/stores/store_of.ts';
import { UsageError } from '../errors/errors.ts';
import type { Logger } from '../logs/logger.ts';
import type { PreparedRun } from './prepared_run.ts';
import { RECORD_VERSION, type StartedRecord } from './record.ts';

/** The records of one job in one environment and namespace. */
export interface History {
  readonly store: Store;
  readonly folder: string;
}

/** What a record's file name says, so that one listing finds the few records worth reading. */
export interface HistoryEntry {
  readonly location: string;
  readonly windowStart: number;
  readonly startedAt: number;
  readonly runId: string;
}

const FILE_NAME = /^(\d{8}T\d{6}Z)_(\d{8}T\d{6}\.\d{3}Z)_([^_]+)\.json$/;
const READS_AT_ONCE = 32;

const compact = (iso: string): string => iso.replace(/[-:]/g, '');
const timeOf = (text: string): number => Date.parse(text.replace(/^(....)(..)(..T..)(..)/, '$1-$2-$3:$4:'));

type Configured = Pick<PreparedRun, 'project' | 'loaded'>;

async function environmentHistory({ project, loaded: { env, settings } }: Configured): Promise<History> {
  const root = toLocation(settings.run.state_dir, project.baseDir);
  return { store: await requireStore(root, settings.storage, 'run.state_dir'), folder: `${root}/${env}` };
}

export async function historyOf(configured: Configured, job: string, namespace: string | undefined): Promise<History> {
  if (namespace !== undefined) checkNamespace(namespace);
  const { store, folder } = await environmentHistory(configured);
  return { store, folder: `${folder}/${job.replaceAll('/', '.')}${namespace === undefined ? '' : `@${namespace}`}` };
}

/** The jobs that have records under this config's `run.state_dir`, by their dotted names. */
export async function recordedJobs(configured: Configured): Promise<{ job: string; namespace: string | undefined }[]> {
  const { store, folder } = await environmentHistory(configured);
  return (await store.list(folder)).flatMap(({ name, isFolder }) => {
    const [job = '', namespace] = name.split('@');
    return isFolder ? [{ job, namespace }] : [];
  });
}

/** Integers past 2^53 may be in a config, and JSON.stringify refuses them. */
export const recordText = (record: unknown, indent?: number): string =>
  JSON.stringify(record, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value), indent);

export function saveRecord({ store, folder }: History, record: StartedRecord): Promise<void> {
  const name = `${compact(record.window.start).replace('.000', '')}_${compact(record.started_at)}_${record.run_id}.json`;
  return store.put(`${folder}/${name}`, `${recordText(record, 2)}\n`);
}

/** From the oldest run to the newest. */
export async function listHistory({ store, folder }: History): Promise<HistoryEntry[]> {
  const entries = (await store.list(folder)).flatMap(({ name }) => {
    const [, window = '', started = '', runId] = FILE_NAME.exec(name) ?? [];
    if (runId === undefined) return [];
    return [{ location: `${folder}/${name}`, windowStart: timeOf(window), startedAt: timeOf(started), runId }];
  });
  return entries.sort((a, b) => a.startedAt - b.startedAt);
}

function parseRecord(bytes: Uint8Array, location: string): StartedRecord | undefined {
  let record: Partial<StartedRecord> | null;
  try {
    record = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
  if (typeof record?.version === 'number' && record.version > RECORD_VERSION) {
    throw new UsageError(
      `${location} has format version ${record.version}, and this job-submitter reads up to ${RECORD_VERSION}. ` +
        'Upgrade job-submitter.',
    );
  }
  const isWhole = record?.window && record.status && Array.isArray(record.inputs) && Array.isArray(record.outputs);
  return isWhole ? (record as StartedRecord) : undefined;
}

/** A damaged record is left out with a warning, so that it does not hide the others. */
export async function readRecords(
  { store }: History,
  entries: readonly HistoryEntry[],
  logger: Pick<Logger, 'warn'>,
): Promise<StartedRecord[]> {
  const read = async ({ location }: HistoryEntry): Promise<StartedRecord | undefined> => {
    const bytes = await store.read(location);
    const record = bytes && parseRecord(bytes, location);
    if (bytes && !record) logger.warn(`${location} is not a whole run record, and is left out.`);
    return record;
  };
  const records: (StartedRecord | undefined)[] = [];
  for (let at = 0; at < entries.length; at += READS_AT_ONCE) {
    records.push(...(await Promise.all(entries.slice(at, at + READS_AT_ONCE).map(read))));
  }
  return records.filter((record) => record !== undefined);
}
