import { isAbsolute } from 'node:path';
import { UsageError } from '../../errors/errors.ts';
import type { Address } from './connect/address.ts';

/** A location as Spark must be given it. Without a scheme, a path would mean the cluster's default file system. */
export function locate(location: string, { isLoopback, target }: Address, sharesPaths: boolean): string {
  if (!isAbsolute(location) && !location.startsWith('file:')) return location;
  if (isLoopback || sharesPaths) return isAbsolute(location) ? `file:${location}` : location;
  throw new UsageError(
    `${location} is a path on this machine, but Spark runs at ${target}. Use a store that the cluster reaches, ` +
      'such as s3://, or set engine.shares_paths=true if all its hosts see the same files there.',
  );
}
