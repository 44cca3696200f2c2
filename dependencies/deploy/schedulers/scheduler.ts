import { isAbsolute } from 'node:path';
import { isS3 } from '../../datasets/stores/store_of.ts';
import type { Launcher } from '../launcher_source.ts';
import type { Definition } from '../pointer.ts';

/** Texts by their path below `definitions`. */
export type Files = Readonly<Record<string, string>>;

/** The settings that not every scheduler has an equal of. */
export type Optional =
  | 'resources.cpu'
  | 'resources.memory'
  | 'retries'
  | 'retry_delay'
  | 'timeout'
  | 'alerts.email'
  | 'alerts.units'
  | 'user'
  | 'installed_at';

export type Fault = readonly [key: string, message: string];

export interface Spelling {
  readonly pattern: RegExp;
  /** Completes "must be". */
  readonly expects: string;
}

export interface Scheduler {
  readonly name: Spelling;
  readonly secret: Spelling;
  /** What it has no setting for, each with what to do instead. */
  readonly lacks: Readonly<Partial<Record<Optional, string>>>;
  faults(definition: Definition): Fault[];
  /** Whether a run has this local path, and keeps what it writes there. */
  keeps(path: string, definition: Definition): boolean;
  /** The launcher, under a name that its content decides. Jobs share it. */
  launcherFiles(definition: Definition, launcher: Launcher): Files;
  /** The job's own files, in each of which `#` starts a comment. `flags` are for the launcher. */
  compile(definition: Definition, launcher: Launcher, flags: readonly string[]): Files;
  /** The shell command that has the scheduler load changed files, unless it notices them itself. */
  activation(definition: Definition): string | undefined;
  /** Likewise for files that are gone. */
  deactivation(definition: Definition): string | undefined;
}

/** The exit codes that a retry would only repeat. */
export const FINAL_CODES = [2, 65] as const;

export const DEFAULT_RETRY_DELAY = 300_000;

export const seconds = (milliseconds: number): number => Math.ceil(milliseconds / 1000);

/** In a hidden folder, which neither cron nor systemd reads. */
export const launcherPath = ({ hash }: Launcher): string => `.submit/launch-${hash}.mjs`;

export const launcherBeside = (_: Definition, launcher: Launcher): Files => ({
  [launcherPath(launcher)]: launcher.source,
});

export const installedAt = (definition: Definition): string => definition.installed_at ?? definition.definitions;

export const SECRET_FILE: Spelling = { pattern: /^\/.*[^\s\\]$/, expects: 'the absolute path of a file that holds it' };

/** For a scheduler whose files name the launcher by its whole path. */
export function installationFaults(definition: Definition): Fault[] {
  const folder = installedAt(definition);
  if (isAbsolute(folder) && !isS3(folder)) return [];
  return [['installed_at', `It must be the absolute path that ${definition.definitions} is copied to.`]];
}
