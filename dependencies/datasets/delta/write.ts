import type { DeltaFiles } from '../../engines/tables.ts';
import { messageOf, TryLaterError, UsageError } from '../../errors/errors.ts';
import { rowsRelation } from '../../plan/builders.ts';
import type { Relation } from '../../plan/relations.ts';
import { PACKAGE_NAME, VERSION } from '../../project/this_package.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';
import { columnFor, declaredRows } from '../tables/declared_rows.ts';
import { fittedRows } from '../tables/fitted_rows.ts';
import { isAmong, withKeyColumns } from '../tables/key_columns.ts';
import { clears, noteFor, replacedBy, transactionId } from '../tables/write_notes.ts';
import { alreadyPresent } from '../write_errors.ts';
import { isOnce, skippedWrite } from '../writing/file_rows.ts';
import type { Staged, WriteRequest } from '../writing/request.ts';
import { type Action, type AddFile, type CommitInfo, fileKey, removalOf } from './actions.ts';
import { isCheckpointDue, writeCheckpoint } from './checkpoint.ts';
import { commit, type Proposal } from './commit.ts';
import { type NewFiles, removeFiles, writeFiles } from './data_files.ts';
import { checkNestedNulls, schemaActions, stillFits } from './evolution.ts';
import { checkRemovable, checkWritable } from './features.ts';
import { commitInfos, type Log } from './log.ts';
import { filesWithKeys, mergedRows } from './merge.ts';
import { checkTypes, seenTables } from './read.ts';
import { replay, type Snapshot } from './snapshot.ts';
import { openLog, openTable, partitionReader, scanFiles, schemaOfTable } from './table.ts';

interface Write {
  readonly dataset: BoundDataset;
  readonly request: WriteRequest;
  readonly engine: DeltaFiles;
  readonly scope: Scope;
  readonly log: Log;
}

/** What a write has done so far, and on which version of the table that rests. */
interface Plan extends NewFiles {
  readonly base: Snapshot | undefined;
  readonly removed: readonly AddFile[];
  readonly rows: Relation;
  readonly partitionColumns: readonly string[];
}

/** A write of ours records the version that it made. It counts as made until its partitions are overwritten. */
async function wasMade({ request, log }: Write, table: Snapshot | undefined): Promise<boolean> {
  const made = isOnce(request) ? table?.transactions.get(transactionId(request)) : undefined;
  if (!table || !made) return false;
  for await (const info of commitInfos(log, Number(made.version) + 1, table.version)) {
    if (clears(info, request.partitions)) return false;
  }
  return true;
}

/** Whole files are replaced, so each must lie wholly inside the write's partitions or outside them. */
function checkLayout({ dataset, request }: Write, table: Snapshot): void {
  if (request.partitions === 'all' || partitionReader(dataset, table)) return;
  const keys = dataset.partitionBy.map(({ name }) => name).join(', ');
  throw new UsageError(
    `Dataset '${dataset.name}' is partitioned by ${keys}, but the Delta table ${table.root} by ` +
      `${table.metadata.partitionColumns.join(', ') || 'nothing'}. Make the two agree, or run with engine=spark.`,
  );
}

function replacedFiles({ dataset, request }: Write, table: Snapshot | undefined): AddFile[] {
  const partitions = replacedBy(request);
  if (!table || partitions === undefined) return [];
  const partitionOf = partitions === 'all' ? undefined : partitionReader(dataset, table);
  return [...table.files.values()].filter((file) => !partitionOf || isAmong(partitionOf(file), partitions));
}

function check(write: Write, table: Snapshot | undefined): void {
  const { dataset, request } = write;
  if (!table) return;
  checkWritable(table);
  checkTypes(table, 'write to it', (name) => columnFor(name, dataset.schema) !== undefined);
  checkNestedNulls(table, dataset.schema);
  if (request.mode !== 'append') checkLayout(write, table);
  const replaced = replacedFiles(write, table);
  if (request.mode === 'fail_if_present' && replaced.length > 0) throw alreadyPresent(dataset, table.root);
  checkRemovable(table, replaced, false);
}

async function plan(write: Write, table: Snapshot | undefined): Promise<Plan> {
  const { dataset, request, scope, log } = write;
  let removed: readonly AddFile[] = [];
  let given = request.rows;
  if (request.mode === 'merge' && table) {
    removed = await filesWithKeys({ ...write, request }, table, [...table.files.values()]);
    checkRemovable(table, removed, true);
    given = await mergedRows({ ...write, request }, table, removed);
  } else if (request.mode === 'merge') given = request.merged(rowsRelation(dataset.schema, []));

  const schema = table ? schemaOfTable(table) : [];
  const fitted = fittedRows(dataset, withKeyColumns(given, dataset, request.fixed, schema, scope), schema);
  const partitionColumns = table?.metadata.partitionColumns ?? dataset.partitionBy.map(({ name }) => name);
  const unknown = partitionColumns.find((name) => !fitted.schema.some((field) => field.name === name));
  if (unknown)
    throw new UsageError(`${log.root} is partitioned by '${unknown}', which dataset '${dataset.name}' lacks.`);
  schemaActions(log.root, table, fitted.schema, partitionColumns);

  const rows = await scope.runner.resolve(fitted);
  // Rows that came from this very table are as old as the run's read of it.
  const base = request.mode === 'merge' ? table : (seenTables(scope).get(log.root) ?? table);
  if (request.mode !== 'merge') removed = replacedFiles(write, base);
  return { base, removed, rows, partitionColumns, ...(await writeFiles(log, dataset, rows, partitionColumns, scope)) };
}

/** Whether the commits since the plan's version touched what it read or replaces. */
async function conflicts(write: Write, { base, removed, rows, partitionColumns }: Plan, table: Snapshot) {
  const { request } = write;
  if (table.version === base?.version) return false;
  if (!stillFits(table, base, rows.schema, partitionColumns)) return true;
  if (removed.some((file) => !table.files.has(fileKey(file)))) return true;
  if (request.mode !== 'merge') return replacedFiles(write, table).length !== removed.length;
  const added = [...table.files].flatMap(([key, file]) => (base?.files.has(key) ? [] : file));
  return (await filesWithKeys({ ...write, request }, table, added)).length > 0;
}

function infoOf({ request, scope }: Write, { files, removed, rowCount, partitionColumns }: Plan): CommitInfo {
  const { mode, partitions } = request;
  const parameters = {
    mode: mode === 'append' ? 'Append' : 'Overwrite',
    partitionBy: JSON.stringify(partitionColumns),
    ...(mode !== 'append' && partitions !== 'all' && { predicate: JSON.stringify(partitions) }),
  };
  return {
    operation: request.mode === 'merge' ? 'MERGE' : 'WRITE',
    operationParameters: request.mode === 'merge' ? { keys: JSON.stringify(request.keys) } : parameters,
    isolationLevel: 'Serializable',
    isBlindAppend: mode === 'append',
    operationMetrics: {
      numFiles: `${files.length}`,
      numRemovedFiles: `${removed.length}`,
      numOutputRows: `${rowCount}`,
    },
    engineInfo: `${PACKAGE_NAME}/${VERSION}`,
    userMetadata: noteFor(request, scope),
  };
}

async function propose(write: Write, planned: Plan, table: Snapshot | undefined): Promise<Proposal | undefined> {
  const { request, log } = write;
  const { files, removed, rows, partitionColumns } = planned;
  if (await wasMade(write, table)) return undefined;
  check(write, table);
  if (table && (await conflicts(write, planned, table))) {
    throw new TryLaterError(
      `Another writer changed the same part of ${log.root} meanwhile, so this write was not made.`,
    );
  }
  if (table) checkRemovable(table, removed, request.mode === 'merge');
  const now = Date.now();
  const changes: Action[] = [
    ...removed.map((file) => ({ remove: removalOf(file, now) })),
    ...files.map((add) => ({ add })),
  ];
  // A write that adds nothing is not recorded, so that a re-run can still add the rows that came late.
  const isIdle = changes.length === 0 && replacedBy(request) === undefined;
  if (isIdle && table) return undefined;
  const txn = { appId: transactionId(request), version: (table?.version ?? -1) + 1, lastUpdated: now };
  const actions = [
    ...schemaActions(log.root, table, rows.schema, partitionColumns),
    ...(isOnce(request) && !isIdle ? [{ txn }] : []),
    ...changes,
  ];
  return { info: infoOf(isIdle ? { ...write, request: { ...request, writeId: '' } } : write, planned), actions };
}

async function publish(write: Write, planned: Plan): Promise<void> {
  const { log, engine, scope } = write;
  // Once a commit is under way, a failure does not tell whether it was made, so its files must stay.
  const proposing = (table: Snapshot | undefined): Promise<Proposal | undefined> =>
    propose(write, planned, table).catch(async (error: unknown) => {
      await removeFiles(log, planned.files);
      throw error;
    });
  const table = await commit(log, planned.base, proposing, scope.signal);
  if (!table) return removeFiles(log, planned.files);
  seenTables(scope).delete(log.root);
  if (!isCheckpointDue(table)) return;
  await writeCheckpoint(log, table, engine).catch((error: unknown) => {
    scope.logger.warn(`Wrote version ${table.version} of ${log.root}, but not its checkpoint: ${messageOf(error)}`);
  });
}

export async function stageWrite(
  dataset: BoundDataset,
  request: WriteRequest,
  engine: DeltaFiles,
  scope: Scope,
): Promise<Staged> {
  const log = await openLog(dataset.location, engine, scope);
  const write = { dataset, request, engine, scope, log };
  const table = await openTable(log);
  if (await wasMade(write, table)) return skippedWrite(dataset);
  check(write, table);
  const planned = await plan(write, table);
  return {
    rowCount: planned.rowCount,
    rows() {
      const actions = schemaActions(log.root, table, planned.rows.schema, planned.partitionColumns);
      const next = replay(table, [actions], { root: log.root, version: -1 });
      return declaredRows(dataset, scanFiles(engine, next, planned.files), scope);
    },
    publish: () => publish(write, planned),
    discard: () => removeFiles(log, planned.files),
  };
}
