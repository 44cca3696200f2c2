import { bindDataset } from '../datasets/binding.ts';
import type { Dataset, ProtectedShape } from '../datasets/declaration.ts';
import type { FileOptions } from '../datasets/reading/read_path.ts';
import type { Scope } from '../datasets/scope.ts';
import type { PartitionValues } from '../datasets/storage.ts';
import type { WindowChoice } from '../datasets/window_partitions.ts';
import { noteRevealed } from '../datasets/withholding.ts';
import { UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import type { DataFrame } from '../frame/data_frame.ts';
import { frameOf } from '../frame/frames.ts';
import type { Shape, UnknownShape } from '../plan/sql_types.ts';
import { STRING } from '../plan/types.ts';

export interface ReadOptions<Revealed extends string = never> {
  /** By default the run's own. A dataset without time keys is read whole. */
  readonly window?: WindowChoice | 'all';
  /** The personal columns that the job needs as they are. */
  readonly reveal?: readonly Revealed[];
  /** Reads missing data as no rows, where it would exit 75. */
  readonly allowMissing?: boolean;
}

/**
 * The frame that reading a dataset gives, for the parameter of a transform.
 *
 * @example
 * const grownUp = (people: FrameOf<typeof users>) => people.filter((c) => c.age.gte(18));
 */
export type FrameOf<D extends Dataset, Revealed extends string = never> =
  D extends Dataset<infer S, infer Personal> ? DataFrame<ProtectedShape<S, Exclude<Personal, Revealed>>> : never;

export interface Reads {
  /**
   * A dataset's rows for a window. Nothing is opened until an action needs them.
   *
   * @example
   * const history = session.read(userPageviews, { window: 'previous' });
   */
  read<S extends Shape, Personal extends string, const Revealed extends Personal = never>(
    dataset: Dataset<S, Personal>,
    options?: ReadOptions<Revealed>,
  ): DataFrame<ProtectedShape<S, Exclude<Personal, Revealed>>>;
  /**
   * Whether a read of the window would find its data.
   *
   * @example
   * const hasHistory = await session.exists(userPageviews, { window: 'previous' });
   */
  exists(dataset: Dataset, options?: Pick<ReadOptions, 'window'>): Promise<boolean>;
  /**
   * The partitions that are there, earliest first, each value as text.
   *
   * @example
   * const newest = (await session.partitions(pageViews)).at(-1)?.dt;
   */
  partitions(dataset: Dataset): Promise<readonly PartitionValues[]>;
  /**
   * A file or folder that has no declaration. Its format and, unless given, its schema are inferred.
   *
   * @example
   * const airports = await session.readFile('resources/airports.csv', { schema: { iata: t.string, state: t.string } });
   */
  readFile<S extends Shape = UnknownShape>(path: string, options?: FileOptions<S>): Promise<DataFrame<S>>;
}

function checkOptions(options: ReadOptions<string>, known: readonly string[]): void {
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray) throw new UsageError(unknownName('option', stray, known));
  const { window = 'current' } = options;
  const isValid =
    typeof window === 'string'
      ? ['current', 'previous', 'all'].includes(window)
      : window?.start?.getTime?.() < window?.end?.getTime?.();
  if (!isValid)
    throw new UsageError(`A window is 'current', 'previous', 'all', or { start, end }: two Dates, in order.`);
}

export function createReads(scope: Scope): Reads {
  const reading = () => import('../datasets/reading/read_dataset.ts');
  return {
    read(dataset, options = {}) {
      checkOptions(options, ['window', 'reveal', 'allowMissing']);
      const bound = bindDataset(dataset, scope);
      const revealed: readonly string[] = options.reveal ?? [];
      const stray = revealed.find((name) => !bound.personal.includes(name));
      if (stray !== undefined) throw new UsageError(`reveal: ${unknownName('personal column', stray, bound.personal)}`);
      noteRevealed(scope.ledger, revealed);
      const hidden = bound.personal.filter((name) => !revealed.includes(name));
      const schema = bound.schema.map((field) =>
        hidden.includes(field.name) ? { name: field.name, type: STRING, nullable: true } : field,
      );
      const open = async () => {
        const protect =
          hidden.length > 0 && (await import('../datasets/reading/personal.ts')).protector(bound, hidden, scope);
        const rows = await (await reading()).readDataset(bound, options, scope);
        return protect ? protect(rows) : rows;
      };
      return frameOf(scope.runner.defer(bound.name, schema, open), scope.runner);
    },

    exists: (dataset, options = {}) =>
      scope.track('exists', async () => {
        checkOptions(options, ['window']);
        return (await reading()).datasetExists(bindDataset(dataset, scope), options.window ?? 'current', scope);
      }),

    partitions: (dataset) =>
      scope.track('partitions', async () => (await reading()).listPartitions(bindDataset(dataset, scope), scope)),

    readFile: (path, options = {}) =>
      scope.track('readFile', async () => {
        const { readPath } = await import('../datasets/reading/read_path.ts');
        return frameOf((await readPath(path, options, scope)).rows, scope.runner);
      }),
  };
}
