import type { Scope } from '../scope.ts';

/** Lets the run's engine read and write `location` itself. Free for a local path, and after the first call. */
export async function reach(_location: string, _scope: Pick<Scope, 'engine' | 'settings'>): Promise<void> {
  // TODO
}
