import { formatGrid } from '../frame/table_text.ts';
import type { Calendar } from '../runs/calendar.ts';
import type { JobHistory } from '../runs/overview.ts';
import type { StartedRecord } from '../runs/record.ts';
import type { WindowState } from '../runs/window_states.ts';
import { formatDuration } from '../time/durations.ts';
import { formatBound, strftime } from '../time/format.ts';
import { parseWindowSize } from '../time/grid.ts';
import { DAY, MINUTE } from '../time/zone.ts';

const MARKS = { done: '#', failed: 'X', missing: '.', stale: '~' } as const;
const MOST_EXPLAINED = 10;

const titleOf = (job: string, namespace: string | null | undefined): string =>
  namespace ? `${job}@${namespace}` : job;

export function runsText(runs: readonly StartedRecord[], histories: readonly JobHistory[]): string {
  const rows = runs.map((run) => {
    const zone = histories.find(({ job }) => job === run.job)?.loaded.settings.window.timezone ?? 'UTC';
    return [
      run.run_id,
      titleOf(run.job, run.namespace),
      formatBound(new Date(run.window.start), zone),
      run.exit_code === 0 ? run.status : `${run.status} (${run.exit_code})`,
      formatDuration(run.duration_ms),
      String(run.outputs.reduce((sum, { rows }) => sum + rows, 0)),
    ];
  });
  return formatGrid([['run', 'job', 'window', 'status', 'took', 'rows out'], ...rows]);
}

/** A line for each month, day or the like. Within a month or a day, each mark stands below its number. */
function gridLines(windows: readonly WindowState[], size: string, zone: string): string[] {
  const length = parseWindowSize(size).usualLength;
  const label = length < 15 * MINUTE ? '%F %Hh' : length < DAY ? '%F' : length < 7 * DAY ? '%Y-%m' : '%Y';
  const ruled = length === DAY ? { code: '%d', first: 1, last: 31 } : undefined;
  const ruler = length === 60 * MINUTE ? { code: '%H', first: 0, last: 23 } : ruled;
  const lines = new Map<string, string>();
  for (const { window, state } of windows) {
    const name = strftime(window.start, label, zone);
    const column = ruler ? Number(strftime(window.start, ruler.code, zone)) - ruler.first : 0;
    lines.set(name, (lines.get(name) ?? '').padEnd(column * 3) + MARKS[state].padStart(ruler ? 3 : 1));
  }
  const body = Array.from(lines, ([name, marks]) => `  ${name} ${marks}`);
  if (!ruler) return body;
  const numbers = Array.from({ length: ruler.last - ruler.first + 1 }, (_, at) => String(at + ruler.first).padStart(3));
  return [`  ${' '.repeat(strftime(new Date(0), label, zone).length)} ${numbers.join('')}`, ...body];
}

export function calendarText({ of, windows, dueUntil }: Calendar): string {
  const { size, timezone } = of.loaded.settings.window;
  const nameOf = (bound: Date | undefined): string => (bound ? formatBound(bound, timezone) : '');
  const counts = Object.entries(MARKS).map(
    ([state, mark]) => `${mark} ${windows.filter((window) => window.state === state).length} ${state}`,
  );
  const troubled = windows.filter(({ reason }) => reason !== undefined);
  const [from, to] = [windows[0]?.window.start, windows.at(-1)?.window.end].map(nameOf);
  return [
    `${titleOf(of.job, of.namespace)} in ${of.loaded.env}: windows of ${size} from ${from} to ${to} (${timezone})`,
    ...gridLines(windows, size, timezone),
    `  ${counts.join('   ')}`,
    ...troubled
      .slice(0, MOST_EXPLAINED)
      .map(({ window, state, reason }) => `  ${nameOf(window.start)} ${state}: ${reason}`),
    ...(troubled.length > MOST_EXPLAINED
      ? [`  and ${troubled.length - MOST_EXPLAINED} more; --json has them all`]
      : []),
    ...(dueUntil ? [`  No window from ${to} to ${nameOf(dueUntil)} has run.`] : []),
  ].join('\n');
}
