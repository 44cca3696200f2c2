import type { Relation } from '../../plan/relations.ts';
import type { PartitionValues } from '../storage.ts';

/** What a storage is asked to write. The rows have passed, or carry as expressions, all guards but the checks. */
export type WriteRequest = {
  /**
   * Rows with exactly the dataset's schema; for a merge, its source, already computed and with unique keys that are not
   * null. Pass it through `scope.runner.resolve` once the lock is held, so that a job which overwrites what it reads
   * starts from the latest data.
   */
  readonly rows: Relation;
  /**
   * What `overwrite` and `overwrite_window` replace, `fail_if_present` looks at and a merge reads. No row lies outside
   * it. All of them name the same keys.
   */
  readonly partitions: readonly PartitionValues[] | 'all';
  /** The partition keys that have one value for all rows, among them each key that is no column. */
  readonly fixed: PartitionValues;
  /** Hex digits, the same for each run of one job, window and write, so that appending again adds nothing. */
  readonly writeId: string;
} & (
  | { readonly mode: 'append' | 'overwrite' | 'overwrite_window' | 'fail_if_present' }
  | {
      readonly mode: 'merge';
      readonly keys: readonly string[];
      /** Whether merging again would change the result, as with a sum, so that a known `writeId` must be skipped. */
      readonly once: boolean;
      /**
       * What becomes of `existing`, which is any part of the dataset that holds all rows with the source's keys, and no
       * rows where the dataset is absent. It adds no `input` node.
       */
      merged(existing: Relation): Relation;
    }
);

/** A write that no reader sees yet. After `publish`, whether it worked or not, `discard` is not called. */
export interface Staged {
  readonly rowCount: number;
  /** An earlier run made this very write, so publishing does nothing. */
  readonly skipped?: boolean;
  /** The staged rows, for checks. */
  rows(): Promise<Relation>;
  publish(): Promise<void>;
  discard(): Promise<void>;
}
