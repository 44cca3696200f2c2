import { UsageError } from '../errors/errors.ts';
import { formatBound } from '../time/format.ts';
import { type GridSettings, parseWindowSize, windowAt, windowsBetween } from '../time/grid.ts';
import type { Window } from '../time/window.ts';

const MOST_WINDOWS = 100_000;

/** The windows that `--from` and `--to` name. */
export function windowRange(from: Date, to: Date, grid: GridSettings): Window[] {
  const [start, end, next] = [from, to, windowAt(from, grid).end].map((bound) => formatBound(bound, grid.timezone));
  if (to <= from) {
    throw new UsageError(
      `There is no window from ${start} to ${end}: --to is excluded, so it must be after --from. ` +
        `For one window, use --from ${start} --to ${next}.`,
    );
  }
  if (to.getTime() - from.getTime() > MOST_WINDOWS * parseWindowSize(grid.size).usualLength) {
    throw new UsageError(`From ${start} to ${end} are more than ${MOST_WINDOWS} windows of ${grid.size}. Take fewer.`);
  }
  return [...windowsBetween(from, to, grid)];
}
