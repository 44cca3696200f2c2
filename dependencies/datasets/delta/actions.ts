import { BadDataError, messageOf } from '../../errors/errors.ts';

/** Names and meanings are those of Delta's PROTOCOL.md. */
export interface Protocol {
  readonly minReaderVersion: number;
  readonly minWriterVersion: number;
  readonly readerFeatures?: readonly string[] | null;
  readonly writerFeatures?: readonly string[] | null;
}

export interface Metadata {
  readonly id: string;
  readonly format: { readonly provider: string; readonly options?: Readonly<Record<string, string>> | null };
  readonly schemaString: string;
  readonly partitionColumns: readonly string[];
  readonly configuration?: Readonly<Record<string, string>> | null;
  readonly createdTime?: number | null;
}

interface FileAction {
  /** A URI, relative to the table unless it is absolute. */
  readonly path: string;
  readonly dataChange: boolean;
  readonly deletionVector?: {
    readonly storageType: string;
    readonly pathOrInlineDv: string;
    readonly offset?: number | null;
  } | null;
}

export interface AddFile extends FileAction {
  readonly partitionValues: Readonly<Record<string, string | null>>;
  readonly size: number;
  readonly modificationTime: number;
  readonly stats?: string | null;
}

export interface RemoveFile extends FileAction {
  readonly deletionTimestamp?: number | null;
  readonly extendedFileMetadata?: boolean | null;
  readonly partitionValues?: AddFile['partitionValues'] | null;
  readonly size?: number | null;
}

export interface Transaction {
  readonly appId: string;
  readonly version: number | bigint;
  readonly lastUpdated?: number | null;
}

export interface CommitInfo {
  readonly inCommitTimestamp?: number | undefined;
  readonly timestamp?: number;
  readonly operation?: string;
  readonly operationParameters?: Readonly<Record<string, unknown>> | null;
  readonly userMetadata?: string | null;
  readonly [other: string]: unknown;
}

/** One line of a commit, or one row of a checkpoint. It has one of these. */
export interface Action {
  readonly protocol?: Protocol | null;
  readonly metaData?: Metadata | null;
  readonly add?: AddFile | null;
  readonly remove?: RemoveFile | null;
  readonly txn?: Transaction | null;
  readonly commitInfo?: CommitInfo | null;
  readonly sidecar?: { readonly path: string } | null;
}

/** `where` names the log file in an error. */
export function parseAction(line: string, where: string): Action {
  try {
    const action: Action = JSON.parse(line);
    if (!action.txn || Number.isSafeInteger(action.txn.version)) return action;
    // Other writers count in nanoseconds, and a checkpoint of ours must give them back their exact number.
    return { txn: { ...action.txn, version: BigInt(/"version"\s*:\s*(-?\d+)/.exec(line)?.[1] ?? Number.NaN) } };
  } catch (error) {
    throw new BadDataError(`${where} is not a whole Delta log file (${messageOf(error)}). Restore it from a backup.`);
  }
}

export function parseActions(content: Uint8Array, where: string): Action[] {
  const lines = new TextDecoder().decode(content).split('\n');
  const actions = lines.filter((line) => line.trim() !== '').map((line) => parseAction(line, where));
  if (actions.length === 0) throw new BadDataError(`${where} is empty, which no Delta log file is.`);
  return actions;
}

function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

export function encodePath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/').replaceAll('%3D', '=');
}

/** Where a path in the log points to. A shallow clone's paths lead into another table. */
export function locationOf(path: string, folder: string): string {
  const decoded = decodePath(path);
  if (!/^([a-z][a-z0-9+.-]*:)?\//i.test(path)) return `${folder}/${decoded}`;
  return decoded.replace(/^file:\/+/i, '/');
}

/** What makes two actions be about the same rows. Writers differ in which characters they escape. */
export function fileKey({ path, deletionVector: vector }: FileAction): string {
  const decoded = decodePath(path);
  return vector ? `${decoded}\n${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ''}` : decoded;
}

export function removalOf({ path, partitionValues, size, deletionVector }: AddFile, now: number): RemoveFile {
  return {
    path,
    deletionTimestamp: now,
    dataChange: true,
    extendedFileMetadata: true,
    partitionValues,
    size,
    ...(deletionVector && { deletionVector }),
  };
}
