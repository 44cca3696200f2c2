import { UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import {
  type DeployedJob,
  deployedIn,
  type Pointer,
  readPointer,
  type Site,
  type Slot,
  type Slots,
} from './pointer.ts';

/** The slots after a deploy of `jobs`, in which null removes one. With `isWhole`, all others are removed too. */
export function afterDeploy(
  base: Pointer | undefined,
  jobs: ReadonlyMap<string, DeployedJob | null>,
  isWhole: boolean,
): Slots {
  const slots = new Map(Object.entries(base?.jobs ?? {}));
  for (const job of new Set([...jobs.keys(), ...(isWhole ? slots.keys() : [])])) {
    const deployed = jobs.get(job) ?? null;
    if (JSON.stringify(deployed) === JSON.stringify(slots.get(job)?.deployed ?? null)) continue;
    slots.set(job, { since: (base?.number ?? 0) + 1, deployed });
  }
  return Object.fromEntries(slots);
}

function requireDeployed(site: Site, base: Pointer | undefined): Pointer {
  if (base) return base;
  throw new UsageError(`Nothing has been deployed to ${site.releases}/${site.current}.`);
}

/** These jobs by their names in the pointer, which may have some that the project no longer has. */
function named(jobs: readonly string[], known: readonly string[]): string[] {
  return jobs.map((job) => {
    const found = known.find((name) => name.replaceAll('.', '/') === job.replaceAll('.', '/'));
    if (found === undefined) throw new UsageError(unknownName('deployed job', job, known));
    return found;
  });
}

export function afterRemoval(site: Site, base: Pointer | undefined, jobs: readonly string[] | undefined): Slots {
  const known = Object.keys(requireDeployed(site, base).jobs);
  return afterDeploy(base, new Map(named(jobs ?? known, known).map((job) => [job, null])), false);
}

/**
 * Undoes the latest deploy that is still in effect for `jobs`, by default for any job; or returns to deployment `to`.
 * A slot comes back with its own `since`, so that the next rollback goes further back.
 */
export async function afterRollback(
  site: Site,
  base: Pointer | undefined,
  jobs: readonly string[] | undefined,
  to: number | undefined,
): Promise<Slots> {
  const current = requireDeployed(site, base);
  const slots = new Map(Object.entries(current.jobs));
  const latestOf = (among: readonly string[]): number => Math.max(0, ...among.map((job) => slots.get(job)?.since ?? 0));
  const undone = latestOf(jobs ? named(jobs, [...slots.keys()]) : [...slots.keys()]);
  const target = await readPointer(site, to ?? undone - 1);
  if (!target && to !== undefined) {
    throw new UsageError(`There is no deployment ${to}. submit deploy --status lists them.`);
  }
  const earlier = new Map<string, Slot>(Object.entries(target?.jobs ?? {}));
  const known = [...new Set([...slots.keys(), ...earlier.keys()])];
  const chosen = named(jobs ?? known, known).filter((job) => to !== undefined || slots.get(job)?.since === undone);
  for (const job of chosen) {
    const slot = earlier.get(job);
    if (slot) slots.set(job, slot);
    else slots.delete(job);
  }
  const result = Object.fromEntries(slots);
  if (
    to === undefined &&
    (!target || deployedIn(result).length === 0 || (jobs && !chosen.some((job) => earlier.has(job))))
  ) {
    throw new UsageError('There is no earlier release to roll back to. To stop a job, use submit deploy --remove.');
  }
  return result;
}
