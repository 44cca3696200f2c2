import type { Dataset } from '../datasets/declaration.ts';
import type { Scope } from '../datasets/scope.ts';
import type { Fitting } from '../datasets/writing/fits.ts';
import type { WriteOptions } from '../datasets/writing/options.ts';
import type { WriteResult } from '../datasets/writing/write_group.ts';
import type { AskedWrite } from '../datasets/writing/write_plan.ts';
import { UsageError } from '../errors/errors.ts';
import type { DataFrame } from '../frame/data_frame.ts';
import { planOf } from '../frame/plan_of.ts';
import type { Shape } from '../plan/sql_types.ts';

type Write<Result> = <S extends Shape, F extends Shape, Flag extends keyof F & string = never>(
  dataset: Dataset<S>,
  frame: DataFrame<F> & NoInfer<Fitting<F, S, Flag>>,
  options?: WriteOptions<NoInfer<S>, Flag>,
) => Result;

/** Collects the writes of `session.writeAll`. */
export interface WriteGroup {
  /** Adds a write, as `session.write` would make it. Nothing runs until all have been added. */
  readonly write: Write<void>;
}

export interface Writes {
  /**
   * Stages the frame's rows, runs the dataset's checks and publishes them. Without a mode it replaces the window's
   * partitions.
   *
   * @example
   * await session.write(adults, people.filter((c) => c.age.gte(18)));
   * await session.write(totals, today, { mode: 'merge', keys: ['email'], update: { views: 'sum' } });
   */
  readonly write: Write<Promise<WriteResult>>;
  /**
   * Makes several writes, of which none is published unless all were staged and passed their checks.
   *
   * @example
   * await session.writeAll((group) => {
   *   group.write(eventsJoined, joined);
   *   group.write(eventsInvalid, invalid);
   * });
   */
  readonly writeAll: (addWrites: (group: WriteGroup) => unknown) => Promise<WriteResult[]>;
}

function asked(dataset: Dataset, frame: unknown, options: object = {}): AskedWrite {
  return { dataset, frame: planOf(frame, "A write's second argument"), options };
}

async function gather(addWrites: (group: WriteGroup) => unknown): Promise<AskedWrite[]> {
  if (typeof addWrites !== 'function') {
    throw new UsageError('writeAll takes a function: session.writeAll((group) => { group.write(dataset, frame); }).');
  }
  const writes: AskedWrite[] = [];
  let isOpen = true;
  await addWrites({
    write(dataset, frame, options) {
      if (!isOpen) throw new UsageError('group.write was called after the function given to writeAll had ended.');
      writes.push(asked(dataset, frame, options));
    },
  });
  isOpen = false;
  return writes;
}

export function createWrites(scope: Scope): Writes {
  // One import for all, so that writes are planned in the order in which they were asked for.
  let loading: Promise<typeof import('../datasets/writing/write_group.ts')> | undefined;
  const run = async (writes: readonly AskedWrite[]): Promise<WriteResult[]> => {
    loading ??= import('../datasets/writing/write_group.ts');
    return (await loading).writeGroup(writes, scope);
  };
  return {
    write: (dataset, frame, options) =>
      scope.track(`session.write(${dataset?.name})`, async () => {
        const [result] = await run([asked(dataset, frame, options)]);
        return result as WriteResult;
      }),
    writeAll: (addWrites) => scope.track('session.writeAll', async () => run(await gather(addWrites))),
  };
}
