import { type CalendarUnit, previousWindow, stepAt, windowsBetween } from '../time/grid.ts';
import type { Window } from '../time/window.ts';
import { calendarParts } from '../time/zone.ts';
import { isTimePart, type TimePart } from './declaration.ts';
import { partitionPath } from './partition_paths.ts';
import type { Scope } from './scope.ts';
import type { BoundDataset, PartitionValues } from './storage.ts';

type Layout = Pick<BoundDataset, 'partitionBy' | 'partitionSize' | 'labelledBy'>;

/** Which window to read or write: the run's own, the one before it, or any span of time. */
export type WindowChoice = 'current' | 'previous' | Window;

export function chosenWindow(choice: WindowChoice, scope: Pick<Scope, 'context' | 'settings'>): Window {
  if (choice === 'current') return scope.context.window;
  return choice === 'previous' ? previousWindow(scope.context.window, scope.settings.window) : choice;
}

function finestUnit(dataset: Layout): CalendarUnit | undefined {
  const finest = dataset.partitionBy.map((key) => key.kind).findLast(isTimePart);
  return finest === 'date' ? 'day' : finest;
}

const gridOf = (dataset: Layout, timezone: string): { size: string; timezone: string } => ({
  size: dataset.partitionSize ?? `1 ${finestUnit(dataset)}`,
  timezone,
});

/** The values of the time keys at an instant. The second pass of a repeated hour is told apart: `hour=1-0800`. */
export function partitionAt(dataset: Layout, instant: Date, timezone: string): PartitionValues {
  const { year, month, day, hour, minute, repeated = '' } = calendarParts(instant, timezone);
  const pad = (number: number, width: number): string => String(number).padStart(width, '0');
  const values: Record<TimePart, string> = {
    date: `${pad(year, 4)}-${pad(month, 2)}-${pad(day, 2)}`,
    year: String(year),
    month: String(month),
    day: String(day),
    hour: `${hour}${repeated}`,
    minute: String(minute),
  };
  return Object.fromEntries(
    dataset.partitionBy.flatMap(({ name, kind }) => (isTimePart(kind) ? [[name, values[kind]]] : [])),
  );
}

/**
 * The time partitions that a window touches, earliest first; `all` for a dataset without time keys. The first is where
 * a write puts its rows when the keys live in the path alone.
 */
export function windowPartitions(
  dataset: Layout,
  window: Window,
  timezone: string,
): readonly PartitionValues[] | 'all' {
  if (finestUnit(dataset) === undefined) return 'all';
  if (dataset.labelledBy === 'end') return [partitionAt(dataset, window.end, timezone)];
  const spans = windowsBetween(window.start, window.end, gridOf(dataset, timezone));
  const partitions = Array.from(spans, (span) => partitionAt(dataset, span.start, timezone));
  return [...new Map(partitions.map((partition) => [partitionPath(partition), partition])).values()];
}

/** Whether the window's partitions are its own. If not, replacing them would also replace other windows' rows. */
export function ownsItsPartitions(dataset: Layout, window: Window, timezone: string): boolean {
  const unit = finestUnit(dataset);
  if (unit === undefined) return true;
  if (dataset.labelledBy === 'end') return stepAt(window.end, unit, timezone).start > window.start;
  const spans = [...windowsBetween(window.start, window.end, gridOf(dataset, timezone))];
  return spans.every((span) => span.start >= window.start && span.end <= window.end);
}
