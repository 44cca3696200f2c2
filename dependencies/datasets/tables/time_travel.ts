import { UsageError } from '../../errors/errors.ts';
import { parseTimestamp } from '../../time/timestamps.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';

/** The version or time at which the config says to read a Delta table; `undefined` for now. */
export function asOf({ name, settings }: BoundDataset, scope: Pick<Scope, 'settings'>): number | Date | undefined {
  const { version, timestamp } = settings;
  if (timestamp === undefined) return version;
  if (version !== undefined) throw new UsageError(`Set datasets.${name}.version or .timestamp, not both.`);
  return parseTimestamp(timestamp, scope.settings.window.timezone, `datasets.${name}.timestamp`);
}
