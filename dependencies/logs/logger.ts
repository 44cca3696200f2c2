export type LogFields = Readonly<Record<string, unknown>>;

/**
 * Writes to standard error. Each line carries the job and run id, and secrets are masked.
 *
 * @example
 * logger.info('Left out rows without an email', { rows: 3 });
 */
export interface Logger {
  debug(message: string, fields?: LogFields): void;
  info(message: string, fields?: LogFields): void;
  warn(message: string, fields?: LogFields): void;
  error(message: string, fields?: LogFields): void;
}

/** Called as long work advances, with the part that is done, from 0 to 1, where the engine knows it. */
export type ReportProgress = (fraction: number | undefined) => void;

const ignore = (): void => {};

export const silentLogger: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };
