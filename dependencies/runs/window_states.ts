import type { LoadedConfig } from '../config/load_config.ts';
import type { Logger } from '../logs/logger.ts';
import { formatBound } from '../time/format.ts';
import type { Window } from '../time/window.ts';
import { type History, type HistoryEntry, readRecords } from './history.ts';
import { lateInputFinder } from './late_input.ts';
import { buildsOnEarlierRuns } from './ordering.ts';
import type { StartedRecord } from './record.ts';

export interface WindowState {
  readonly window: Window;
  readonly state: 'done' | 'failed' | 'missing' | 'stale';
  /** The window's latest run. */
  readonly run: StartedRecord | undefined;
  /** Why it is failed or stale. */
  readonly reason: string | undefined;
}

/** A job's records, listed once. */
export interface ListedHistory {
  readonly history: History;
  readonly entries: readonly HistoryEntry[];
  readonly loaded: LoadedConfig;
  readonly logger: Pick<Logger, 'warn'>;
}

/** The latest run of each window that has one. A run with another window size does not count. */
export async function latestRuns(
  { history, entries, logger }: ListedHistory,
  windows: readonly Window[],
): Promise<(StartedRecord | undefined)[]> {
  const starts = new Set(windows.map(({ start }) => start.getTime()));
  const wanted = entries.filter(({ windowStart }) => starts.has(windowStart));
  const records = await readRecords(history, wanted, logger);
  const latest = new Map(records.map((record) => [`${record.window.start}/${record.window.end}`, record]));
  return windows.map(({ start, end }) => latest.get(`${start.toISOString()}/${end.toISOString()}`));
}

/** For each window that rests, directly or through others, on one that was redone since: that one's start. */
async function outdatedWindows(
  { history, entries, logger }: ListedHistory,
  first: Window,
): Promise<Map<string, string>> {
  // While the windows ran in order, none was outdated, and the file names alone show that.
  let from = first.start.getTime();
  let furthest = Number.NEGATIVE_INFINITY;
  for (const { windowStart } of entries) {
    if (windowStart < furthest) from = Math.min(from, windowStart);
    furthest = Math.max(furthest, windowStart);
  }
  const wanted = entries.filter(({ windowStart }) => windowStart >= from);
  const published = (await readRecords(history, wanted, logger)).filter(({ outputs }) => outputs.length > 0);
  const byEnd = new Map(published.map((record) => [record.window.end, record]));
  const outdated = new Map<string, string>();
  for (const run of [...byEnd.values()].sort((a, b) => a.window.start.localeCompare(b.window.start))) {
    const previous = byEnd.get(run.window.start);
    if (!previous || !buildsOnEarlierRuns(run)) continue;
    const cause = previous.finished_at > run.started_at ? previous.window.start : outdated.get(previous.window.start);
    if (cause !== undefined) outdated.set(run.window.start, cause);
  }
  return outdated;
}

/** How each window stands, by its latest run and by what has become of that run's inputs. */
export async function windowStates(listed: ListedHistory, windows: readonly Window[]): Promise<WindowState[]> {
  const { storage, window: grid } = listed.loaded.settings;
  const runs = await latestRuns(listed, windows);
  const isChained = runs.some((run) => run && buildsOnEarlierRuns(run));
  const outdated = isChained && windows[0] ? await outdatedWindows(listed, windows[0]) : undefined;
  const findLateInput = lateInputFinder(storage, listed.logger);

  async function whyStale(run: StartedRecord): Promise<string | undefined> {
    const redone = outdated?.get(run.window.start);
    if (redone !== undefined) return `it builds on ${formatBound(new Date(redone), grid.timezone)}, which was redone`;
    const input = await findLateInput(run);
    return input && `${input} arrived after the run`;
  }

  const states: WindowState[] = [];
  for (const [at, window] of windows.entries()) {
    const run = runs[at];
    if (run?.status === 'succeeded') {
      const reason = await whyStale(run);
      states.push({ window, run, reason, state: reason === undefined ? 'done' : 'stale' });
    } else {
      states.push({ window, run, reason: run?.error?.message.split('\n')[0], state: run ? 'failed' : 'missing' });
    }
  }
  return states;
}
