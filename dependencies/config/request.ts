import type { TimeArguments } from '../time/window.ts';

/** One piece of config from the command line. */
export interface OverrideArgument {
  /** `override` is a bare `k=v`; the others are named for their flags. */
  readonly kind: 'override' | 'job-args' | 'conf' | 'conf-json' | 'remote';
  readonly text: string;
}

export type Variables = Readonly<Record<string, string | undefined>>;

/** Which config to load. */
export interface ConfigRequest {
  readonly projectDir: string;
  /** Replaces `<projectDir>/configs`. Like `confFiles`, it is relative to the working folder. */
  readonly confDir?: string | undefined;
  /** The root file's name, by default `config`. */
  readonly configName?: string | undefined;
  /** What a relative path is relative to, and where `.env` is; by default `projectDir`. */
  readonly baseDir?: string | undefined;
  readonly job?: string | undefined;
  /** The job's `configSchema` export. Without one, the job gets every key. */
  readonly schema?: unknown;
  /** The value of `--env`. */
  readonly env?: string | undefined;
  /** Lets `env` name an environment that has no file. */
  readonly envMayLackFile?: boolean | undefined;
  /** Plain data to lay over the files and variables, below `overrides`. Its keys must be the job's. */
  readonly values?: Readonly<Record<string, unknown>> | undefined;
  /** Excuses variables and secret files that are not there. Their values are then stand-ins, unfit for a run. */
  readonly withoutSecrets?: boolean | undefined;
  readonly confFiles?: readonly string[] | undefined;
  /** In the order of the command line. */
  readonly overrides?: readonly OverrideArgument[] | undefined;
  /** By default the process's own, over those of `.env`. */
  readonly variables?: Variables | undefined;
  /** The names that `ddl/` declares. Called only when the config has settings for a dataset. */
  readonly datasets?: (() => Promise<readonly string[]>) | undefined;
  readonly time?: TimeArguments | undefined;
  readonly runId?: string | undefined;
  readonly now?: Date | undefined;
}
