import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DeltaFiles } from '../../engines/tables.ts';
import { parseSchema } from '../../plan/ddl.ts';
import type { Metadata, Transaction } from './actions.ts';
import { canCheckpoint, property } from './features.ts';
import { LOG_FOLDER, type Log, logFile } from './log.ts';
import type { Snapshot } from './snapshot.ts';

const USUAL_INTERVAL = 10;

const TEXTS = 'map<string,string>';
const COLUMNS = `
  txn struct<appId:string, version:bigint, lastUpdated:bigint>,
  add struct<path:string, partitionValues:${TEXTS}, size:bigint, modificationTime:bigint, dataChange:boolean,
    stats:string, tags:${TEXTS}>,
  remove struct<path:string, deletionTimestamp:bigint, dataChange:boolean, extendedFileMetadata:boolean,
    partitionValues:${TEXTS}, size:bigint>,
  metaData struct<id:string, name:string, description:string, format:struct<provider:string, options:${TEXTS}>,
    schemaString:string, partitionColumns:array<string>, configuration:${TEXTS}, createdTime:bigint>,
  protocol struct<minReaderVersion:int, minWriterVersion:int, readerFeatures:array<string>,
    writerFeatures:array<string>>`;

const UNIT_MS: Readonly<Record<string, number>> = { second: 1e3, minute: 6e4, hour: 36e5, day: 864e5, week: 6048e5 };

/** For how long a vacuum must still know of a removed file; for ever, where the setting is not understood. */
function retentionOf(metadata: Metadata): number {
  const text = property(metadata, 'delta.deletedFileRetentionDuration') ?? '1 week';
  const [, count, unit = ''] = /^(?:interval\s+)?(\d+)\s+([a-z]+?)s?$/.exec(text.trim().toLowerCase()) ?? [];
  const unitMs = UNIT_MS[unit];
  return unitMs === undefined ? Number.POSITIVE_INFINITY : Number(count) * unitMs;
}

export function isCheckpointDue({ version, metadata, protocol }: Snapshot): boolean {
  const interval = Number(property(metadata, 'delta.checkpointInterval')) || USUAL_INTERVAL;
  return version > 0 && version % interval === 0 && canCheckpoint(protocol);
}

const transactionLine = ({ appId, version, lastUpdated = null }: Transaction): string =>
  `{"txn":{"appId":${JSON.stringify(appId)},"version":${version},"lastUpdated":${lastUpdated}}}`;

function linesOf({ protocol, metadata, files, tombstones, transactions }: Snapshot): string[] {
  const expiry = Date.now() - retentionOf(metadata);
  const recent = [...tombstones.values()].filter((remove) => (remove.deletionTimestamp ?? 0) > expiry);
  const actions = [
    { protocol },
    { metaData: metadata },
    ...Array.from(files.values(), (add) => ({ add: { ...add, dataChange: false } })),
    ...recent.map((remove) => ({ remove: { ...remove, dataChange: false } })),
  ];
  return [...actions.map((action) => JSON.stringify(action)), ...Array.from(transactions.values(), transactionLine)];
}

/** Sums up the log, so that readers need not replay it. */
export async function writeCheckpoint(log: Log, snapshot: Snapshot, engine: DeltaFiles): Promise<void> {
  const { root, version } = snapshot;
  const lines = linesOf(snapshot);
  const scratch = await mkdtemp(join(tmpdir(), 'submit-checkpoint-'));
  try {
    const [records, parquet] = [join(scratch, 'actions.jsonl'), join(scratch, 'actions.parquet')];
    await writeFile(records, `${lines.join('\n')}\n`);
    await engine.writeRecords(records, parseSchema(COLUMNS), parquet);
    await log.store.upload(parquet, logFile(root, version, 'checkpoint.parquet'));
    await log.store.put(`${root}/${LOG_FOLDER}/_last_checkpoint`, JSON.stringify({ version, size: lines.length }));
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
