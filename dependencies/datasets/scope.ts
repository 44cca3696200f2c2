import type { Settings } from '../config/settings.ts';
import type { Engine } from '../engines/engine.ts';
import type { Runner } from '../frame/runner.ts';
import type { Logger } from '../logs/logger.ts';
import type { Window } from '../time/window.ts';
import type { Ledger } from './ledger.ts';
import type { BoundDataset, Storage } from './storage.ts';

/** Which run this is. */
export interface RunContext {
  readonly job: string;
  readonly env: string;
  readonly runId: string;
  readonly window: Window;
}

/** All that reading and writing datasets needs from one run. */
export interface Scope {
  readonly context: RunContext;
  readonly settings: Settings;
  /** What a relative data path is relative to. */
  readonly baseDir: string;
  readonly dryRun: boolean;
  /** Where set, outputs go to a place of their own. */
  readonly namespace: string | undefined;
  readonly engine: Engine;
  readonly runner: Runner;
  readonly logger: Logger;
  readonly signal: AbortSignal;
  readonly ledger: Ledger;
  /** The only way to a dataset's data, so that a test can put memory in its place. */
  storageOf(dataset: BoundDataset): Promise<Storage>;
  /** Registers clean-up for when the session closes, however the run ends. */
  onClose(cleanUp: () => Promise<void>): void;
  /** Registers work that a job starts, so that a run cannot succeed while it is pending or after it failed unseen. */
  track<T>(label: string, work: () => Promise<T>): Promise<T>;
}
