import type { BackfillSummary } from '../runs/backfill.ts';
import { formatDuration } from '../time/durations.ts';

const WORDS = {
  succeeded: 'succeeded',
  skipped: 'done before',
  failed: 'failed',
  stopped: 'stopped',
  pending: 'not run',
} as const;

export function backfillText({ job, windows, dry_run, duration_ms, in_order, command }: BackfillSummary): string {
  const having = (status: string) => windows.filter((window) => window.status === status);
  if (dry_run) {
    const names = having('pending').map(({ name }) => `  ${name}`);
    return [`Would run ${names.length} of ${windows.length} windows of ${job}.`, ...names].join('\n');
  }
  const counts = Object.entries(WORDS).flatMap(([status, word]) =>
    having(status).length > 0 ? `${having(status).length} ${word}` : [],
  );
  return [
    `Backfill of ${job}: ${counts.join(', ')}, in ${formatDuration(duration_ms)}.`,
    ...(in_order ? ['Its windows depend on their order, so they run one by one, up to the first that fails.'] : []),
    ...having('failed').map(({ name, exit_code, error }) => `  ${name}  exit ${exit_code}  ${error?.split('\n')[0]}`),
    ...(command === null ? [] : [`To resume: ${command}`]),
  ].join('\n');
}
