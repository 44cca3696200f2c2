import { BadDataError } from '../../errors/errors.ts';
import {
  type Action,
  type AddFile,
  fileKey,
  type Metadata,
  type Protocol,
  type RemoveFile,
  type Transaction,
} from './actions.ts';

/** A table as it was at one version. */
export interface Snapshot {
  readonly root: string;
  readonly version: number;
  readonly protocol: Protocol;
  readonly metadata: Metadata;
  /** By `fileKey`, as the tombstones are. */
  readonly files: ReadonlyMap<string, AddFile>;
  readonly tombstones: ReadonlyMap<string, RemoveFile>;
  readonly transactions: ReadonlyMap<string, Transaction>;
}

/** The table after these commits, oldest first. A checkpoint counts as one commit. */
export function replay(
  base: Snapshot | undefined,
  commits: readonly (readonly Action[])[],
  { root, version }: Pick<Snapshot, 'root' | 'version'>,
): Snapshot {
  let [protocol, metadata] = [base?.protocol, base?.metadata];
  const files = new Map(base?.files);
  const tombstones = new Map(base?.tombstones);
  const transactions = new Map(base?.transactions);
  for (const actions of commits) {
    // A commit's actions have no order, so a file that it both removes and adds stays.
    for (const { remove } of actions) {
      if (!remove) continue;
      files.delete(fileKey(remove));
      tombstones.set(fileKey(remove), remove);
    }
    for (const action of actions) {
      protocol = action.protocol ?? protocol;
      metadata = action.metaData ?? metadata;
      if (action.txn) transactions.set(action.txn.appId, action.txn);
      if (!action.add) continue;
      files.set(fileKey(action.add), action.add);
      tombstones.delete(fileKey(action.add));
    }
  }
  if (!protocol || !metadata) {
    throw new BadDataError(`The log of the Delta table ${root} has no ${protocol ? 'metaData' : 'protocol'} action.`);
  }
  return { root, version, protocol, metadata, files, tombstones, transactions };
}
