import { messageOf } from '../../errors/errors.ts';
import { overlap } from '../commit/survey.ts';
import type { OutputRecord } from '../ledger.ts';
import { withRereads } from '../rereading.ts';
import type { Scope } from '../scope.ts';
import { guarded } from './guards.ts';
import { wrongWrite } from './options.ts';
import type { Staged, WriteRequest } from './request.ts';
import { listed, partitionNames, type Target } from './target.ts';
import { type AskedWrite, planWrite, type WritePlan } from './write_plan.ts';

/** What a write did. */
export interface WriteResult {
  /** How many rows it wrote or merged: none in a dry run, or if it was skipped. */
  readonly rows: number;
  /** An earlier run of the window had made this append or merge, so nothing changed. */
  readonly skipped: boolean;
}

interface Ready {
  readonly plan: WritePlan;
  readonly staged: Staged;
  readonly output: OutputRecord;
}

function outputOf({ dataset, options }: WritePlan, target: Pick<Target, 'partitions'>, rows: number): OutputRecord {
  const mode = options.mode ?? 'overwrite_window';
  return { dataset: dataset.name, location: dataset.location, partitions: partitionNames(target), mode, rows };
}

/** Each would wait for the other's lock, and neither would see the other's rows. */
function refuseOverlaps(plans: readonly WritePlan[]): void {
  for (const [index, { dataset, target }] of plans.entries()) {
    const clashes = (other: WritePlan): boolean =>
      other.dataset.location === dataset.location &&
      overlap(listed(other.target.partitions), listed(target.partitions));
    if (plans.slice(0, index).some(clashes)) {
      throw wrongWrite(dataset, `the group writes to ${dataset.location} twice. Combine the frames with unionByName.`);
    }
  }
}

async function requestOf(plan: WritePlan, scope: Scope): Promise<{ request: WriteRequest; rows?: number }> {
  const { dataset, source, options, target, writeId } = plan;
  if (options.mode === 'merge') return (await import('./merge.ts')).mergeRequest({ ...plan, options }, scope);
  const { mode = 'overwrite_window' } = options;
  return { request: { ...target, mode, rows: guarded(dataset, source, target), writeId } };
}

async function stage(plan: WritePlan, scope: Scope): Promise<Ready> {
  const [storage, { request, rows }] = await Promise.all([scope.storageOf(plan.dataset), requestOf(plan, scope)]);
  const staged = await storage.stage(plan.dataset, request, scope);
  return { plan, staged, output: outputOf(plan, request, staged.skipped ? 0 : (rows ?? staged.rowCount)) };
}

async function check({ plan, staged, output }: Ready, scope: Scope): Promise<void> {
  if (plan.checks.length === 0 || staged.skipped) return;
  const { runChecks } = await import('./checks.ts');
  await runChecks(plan.dataset, plan.checks, { count: output.rows, rows: () => staged.rows() }, scope);
}

async function publish({ staged, output }: Ready, { ledger, logger }: Scope): Promise<WriteResult> {
  const { dataset, location, mode, rows } = output;
  await staged.publish();
  ledger.outputs.push(output);
  if (staged.skipped) {
    logger.warn(`Skipped the ${mode} to ${dataset}: an earlier run of this window made it`, { location });
  } else logger.info(`Wrote ${rows} ${rows === 1 ? 'row' : 'rows'} to ${dataset}`, { mode, location: placeOf(output) });
  return { rows, skipped: staged.skipped ?? false };
}

function placeOf({ location, partitions }: OutputRecord): string {
  if (partitions.length <= 1) return [location, ...partitions].join('/');
  return `${location}, ${partitions.length} partitions from ${partitions[0]} to ${partitions.at(-1)}`;
}

async function rehearse(plan: WritePlan, scope: Scope): Promise<WriteResult> {
  const output = outputOf(plan, plan.target, 0);
  const { dataset, mode } = output;
  const text = await scope.runner.explain(plan.source);
  scope.logger.info(`Dry run: would write ${dataset} (${plan.dataset.format}, ${mode}) to ${placeOf(output)}\n${text}`);
  scope.ledger.outputs.push(output);
  return { rows: 0, skipped: false };
}

/** Stages and checks every write, and only then publishes them, in the order given. */
export async function writeGroup(writes: readonly AskedWrite[], scope: Scope): Promise<WriteResult[]> {
  const plans = writes.map((write) => planWrite(write, scope));
  refuseOverlaps(plans);
  for (const { dataset, source, options } of plans) {
    if (options.mode === 'merge') (await import('./merge.ts')).checkMerge(dataset, source, options);
  }
  const results: WriteResult[] = [];
  if (scope.dryRun) {
    for (const plan of plans) results.push(await rehearse(plan, scope));
    return results;
  }
  const waiting: Ready[] = [];
  try {
    // All runs take their locks in one order, so that no two wait for each other.
    for (const plan of plans.toSorted((a, b) => (a.dataset.location < b.dataset.location ? -1 : 1))) {
      const ready = await withRereads(() => stage(plan, scope));
      waiting.push(ready);
      await check(ready, scope);
    }
    scope.signal.throwIfAborted();
    waiting.sort((a, b) => plans.indexOf(a.plan) - plans.indexOf(b.plan));
    for (let next = waiting.shift(); next; next = waiting.shift()) results.push(await publish(next, scope));
    return results;
  } finally {
    for (const { staged, output } of waiting) {
      await staged.discard().catch((error: unknown) => {
        scope.logger.warn(`Could not clear away the staged rows of ${output.dataset}: ${messageOf(error)}`);
      });
    }
  }
}
