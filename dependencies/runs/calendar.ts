import { parseWindowSize, windowAt } from '../time/grid.ts';
import { parseBound } from '../time/resolve.ts';
import { DAY } from '../time/zone.ts';
import type { JobHistory } from './overview.ts';
import { windowRange } from './window_range.ts';
import { type WindowState, windowStates } from './window_states.ts';

export interface Range {
  readonly from?: string | undefined;
  readonly to?: string | undefined;
}

export interface Calendar {
  readonly of: JobHistory;
  readonly windows: readonly WindowState[];
  /** Set if the job has not run for so long that the calendar ends at its last run: how far it should have got. */
  readonly dueUntil: Date | undefined;
}

const boundsOf = ({ loaded }: JobHistory, { from, to }: Range): (Date | undefined)[] => [
  from === undefined ? undefined : parseBound(from, '--from', loaded.settings.window),
  to === undefined ? undefined : parseBound(to, '--to', loaded.settings.window),
];

/** Only the runs whose windows start in the range. */
export function within(of: JobHistory, range: Range): JobHistory {
  const [from, to] = boundsOf(of, range).map((bound) => bound?.getTime());
  const entries = of.entries.filter(({ windowStart: start }) => start >= (from ?? start) && start < (to ?? Infinity));
  return { ...of, entries };
}

/** By default, a screenful that ends with the last window that is due. `undefined` for a job that has never run. */
export async function calendarOf(of: JobHistory, range: Range): Promise<Calendar | undefined> {
  const grid = of.loaded.settings.window;
  const [from, to] = boundsOf(of, range);
  const starts = within(of, range).entries.map(({ windowStart }) => windowStart);
  starts.sort((a, b) => a - b);
  const [first, last] = [starts[0], starts.at(-1)].map((start) =>
    start === undefined ? undefined : windowAt(new Date(start), grid),
  );
  const { usualLength } = parseWindowSize(grid.size);
  const reach = usualLength * (usualLength < DAY ? 168 : 92);
  const due = from && from >= of.loaded.window.end ? windowAt(from, grid).end : of.loaded.window.end;
  const isAbandoned = to === undefined && last !== undefined && due.getTime() - last.end.getTime() >= reach;
  const end = to ?? (last && (isAbandoned || last.end > due) ? last.end : due);
  const earliest = windowAt(new Date(end.getTime() - reach), grid).start;
  const start = from ?? (first && new Date(Math.max(first.start.getTime(), earliest.getTime())));
  if (start === undefined) return undefined;
  return {
    of,
    windows: await windowStates(of, windowRange(start, end, grid)),
    dueUntil: isAbandoned ? due : undefined,
  };
}
