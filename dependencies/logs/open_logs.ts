import { createLogger, type LogOptions } from './create_logger.ts';
import type { Logger, ReportProgress } from './logger.ts';
import { createProgress } from './progress.ts';

/** A run's logger, and the progress display that shares its stream. */
export function openLogs(options: LogOptions): { logger: Logger; progress: ReportProgress } {
  const logger = createLogger(options);
  return { logger, progress: createProgress(logger, options) };
}
