import { createHash } from 'node:crypto';
import { project } from '../../plan/builders.ts';
import { columnOf } from '../../plan/columns.ts';
import type { Relation } from '../../plan/relations.ts';
import { bindDataset, inNamespace } from '../binding.ts';
import type { Dataset } from '../declaration.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';
import { chosenWindow } from '../window_partitions.ts';
import type { Check } from './check_declaration.ts';
import { conform } from './conform.ts';
import { optionsProblem, type WriteOptions, wrongWrite } from './options.ts';
import { type Target, targetOf } from './target.ts';

/** A write as a job asked for it. */
export interface AskedWrite {
  readonly dataset: Dataset;
  readonly frame: Relation;
  readonly options: WriteOptions;
}

/** A write that is known to make sense, and of which nothing has run. */
export interface WritePlan {
  /** Where the write goes, and where it would go without a namespace. */
  readonly dataset: BoundDataset;
  readonly real: BoundDataset;
  readonly checks: readonly Check[];
  /** The dataset's columns, and the one that a merge's `deleteIf` names. */
  readonly source: Relation;
  readonly options: WriteOptions;
  readonly target: Target;
  readonly writeId: string;
}

/** How many writes of each identity a run has made. */
const WRITES_MADE = new WeakMap<Scope['ledger'], Map<string, number>>();

function writeIdOf(dataset: BoundDataset, options: WriteOptions, target: Target, scope: Scope): string {
  const { start, end } = chosenWindow(options.window ?? 'current', scope);
  const identity = JSON.stringify([
    scope.context.job,
    dataset.name,
    start,
    end,
    options.mode,
    target.fixed,
    options.id,
  ]);
  const made = WRITES_MADE.get(scope.ledger) ?? new Map<string, number>();
  const earlier = options.id === undefined ? (made.get(identity) ?? 0) : 0;
  WRITES_MADE.set(scope.ledger, made.set(identity, earlier + 1));
  return createHash('sha256').update(`${identity}${earlier}`).digest('hex').slice(0, 24);
}

export function planWrite({ dataset: declared, frame, options }: AskedWrite, scope: Scope): WritePlan {
  const real = bindDataset(declared, scope);
  const dataset = inNamespace(real, scope.namespace);
  const problem = optionsProblem(options);
  if (problem) throw wrongWrite(dataset, problem);
  const flag = options.mode === 'merge' ? options.deleteIf : undefined;
  const columns = conform(dataset, frame, flag);
  const spare = frame.schema.filter(({ name }) => !columns.some(([taken]) => taken === name));
  const source = project(frame, [...columns, ...spare.map(({ name }) => [name, columnOf(frame, name)] as const)]);
  const target = targetOf(dataset, options, scope);
  const writeId = writeIdOf(dataset, options, target, scope);
  return { dataset, real, checks: declared.checks ?? [], source, options, target, writeId };
}
