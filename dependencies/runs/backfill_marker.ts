import { createHash } from 'node:crypto';
import { readRecord } from '../datasets/commit/site.ts';
import { messageOf } from '../errors/errors.ts';
import type { Logger } from '../logs/logger.ts';
import type { History } from './history.ts';

interface Stored {
  readonly version: 1;
  readonly started_at: string;
}

/** Says that a backfill is under way. One that is still there when the same backfill starts did not finish. */
export interface BackfillMarker {
  /** When the interrupted backfill had started. */
  readonly resumesFrom: string | undefined;
  remove(): Promise<void>;
}

/** `identity` is whatever makes two backfills the same. With `restart`, an interrupted one is forgotten. */
export async function placeMarker(
  { store, folder }: History,
  identity: string,
  { restart, dryRun }: { readonly restart: boolean; readonly dryRun: boolean },
  logger: Pick<Logger, 'warn'>,
): Promise<BackfillMarker> {
  const hash = createHash('sha256').update(identity).digest('hex');
  const location = `${folder}/backfill-${hash.slice(0, 16)}.json`;
  const warn = (error: unknown): void =>
    logger.warn(`The backfill's progress cannot be kept under run.state_dir: ${messageOf(error)}`);
  const found = restart ? undefined : await readRecord<Stored>(store, location).catch(warn);
  const fresh: Stored = { version: 1, started_at: new Date().toISOString() };
  if (!found && !dryRun) await store.put(location, `${JSON.stringify(fresh)}\n`).catch(warn);
  return { resumesFrom: found?.started_at, remove: () => store.remove(location).catch(() => {}) };
}
