import type { Logger, ReportProgress } from '../logs/logger.ts';
import type { Driver } from './driver.ts';
import type { FileReader } from './file_reader.ts';
import type { FileWriter } from './file_writer.ts';
import type { Tables } from './tables.ts';

/** The `engine` section of the config, with its paths made absolute. */
export interface EngineSettings {
  readonly type: 'duckdb' | 'spark';
  readonly remote: string | null;
  readonly threads: number | null;
  /** In bytes. */
  readonly memory_limit: number | null;
  readonly extension_dir: string | null;
  /** Whether a Spark server on another host sees the submitter's local paths. */
  readonly shares_paths: boolean;
  /** The Node.js program that runs UDFs on Spark's executors. */
  readonly executor_node: string;
  readonly conf: Readonly<Record<string, string | number | boolean>>;
}

export interface EngineOptions {
  readonly settings: EngineSettings;
  /** Names the work on a cluster. */
  readonly label: string;
  readonly logger: Logger;
  readonly progress: ReportProgress;
  /** On abort the engine cancels its work, and each pending call rejects with the signal's reason. */
  readonly signal: AbortSignal;
}

/** An open engine. Each of its parts is loaded when it is first used. */
export interface Engine {
  readonly driver: Driver;
  fileReader(): Promise<FileReader>;
  fileWriter(): Promise<FileWriter>;
  tables(): Promise<Tables>;
}
