import { CLEAR_LINE, type LogOptions } from './create_logger.ts';
import type { Logger, ReportProgress } from './logger.ts';

const BAR_WIDTH = 30;
const QUIET_AT_FIRST_MS = 1000;
const BETWEEN_LINES_MS = 10_000;

/** On a terminal, a bar that the next log line replaces; elsewhere, a log line now and then. */
export function createProgress(logger: Logger, { stream, format, level }: LogOptions, now = Date.now): ReportProgress {
  const began = now();
  let lastLine = began;
  const draws = stream.isTTY && format === 'text' && (level === 'info' || level === 'debug');
  return (fraction) => {
    const elapsed = now() - began;
    const seconds = Math.floor(elapsed / 1000);
    const done = fraction === undefined ? undefined : Math.min(Math.max(fraction, 0), 1);
    const percent = done === undefined ? undefined : Math.floor(done * 100);
    if (draws && elapsed >= QUIET_AT_FIRST_MS) {
      const bar = '█'.repeat(Math.floor((done ?? 0) * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
      stream.write(`${CLEAR_LINE}${percent === undefined ? 'Working' : `${bar} ${percent}%`} ${seconds} s\r`);
    } else if (!draws && now() - lastLine >= BETWEEN_LINES_MS) {
      lastLine = now();
      logger.info('Still working', percent === undefined ? { seconds } : { percent, seconds });
    }
  };
}
