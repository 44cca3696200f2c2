import { setTimeout as sleep } from 'node:timers/promises';
import { TryLaterError } from '../../errors/errors.ts';
import type { Action, CommitInfo } from './actions.ts';
import { isEnabled } from './features.ts';
import { catchUp, commitInfoAt, type Log, logFile } from './log.ts';
import { replay, type Snapshot } from './snapshot.ts';

const MOST_ATTEMPTS = 200;
const LONGEST_PAUSE_MS = 200;

export interface Proposal {
  readonly info: CommitInfo;
  readonly actions: readonly Action[];
}

async function ownTime(log: Log, table: Snapshot | undefined, now: number): Promise<number | undefined> {
  if (!table || !isEnabled(table.metadata, 'delta.enableInCommitTimestamps')) return undefined;
  return Math.max(now, ((await commitInfoAt(log, table.version))?.inCommitTimestamp ?? 0) + 1);
}

/**
 * Adds one version to the log, and gives the table as it then is. `propose` is asked again each time that a rival took
 * the version: it throws if the rival's work conflicts, and gives `undefined` if nothing is left to do.
 */
export async function commit(
  log: Log,
  base: Snapshot | undefined,
  propose: (table: Snapshot | undefined) => Promise<Proposal | undefined>,
  signal: AbortSignal,
): Promise<Snapshot | undefined> {
  let table = base;
  for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
    table = await catchUp(log, table);
    const proposal = await propose(table);
    if (!proposal) return undefined;
    const timestamp = Date.now();
    const inCommitTimestamp = await ownTime(log, table, timestamp);
    const commitInfo = { inCommitTimestamp, timestamp, readVersion: table?.version, ...proposal.info };
    const actions = [{ commitInfo }, ...proposal.actions];
    const version = (table?.version ?? -1) + 1;
    signal.throwIfAborted();
    const content = actions.map((action) => `${JSON.stringify(action)}\n`).join('');
    if (await log.store.putIfAbsent(logFile(log.root, version), content)) {
      return replay(table, [actions], { root: log.root, version });
    }
    await sleep(Math.random() * Math.min(LONGEST_PAUSE_MS, 2 ** attempt));
  }
  throw new TryLaterError(`Other writers took the next version of ${log.root} ${MOST_ATTEMPTS} times in a row.`);
}
