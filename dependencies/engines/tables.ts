import type { Relation } from '../plan/relations.ts';
import type { Field, Schema } from '../plan/types.ts';
import type { DatabaseAddress, DatabaseLink } from './databases.ts';

/** How to reach S3. What is `undefined` is left to the engine's own defaults. */
export interface S3Access {
  readonly endpoint: string | undefined;
  readonly region: string | undefined;
  readonly pathStyle: boolean | undefined;
  readonly keys:
    | { readonly accessKeyId: string; readonly secretAccessKey: string; readonly sessionToken: string | undefined }
    | undefined;
  readonly attempts: number;
}

export interface S3Sources {
  /** What the config says. A cluster has an identity of its own, and is told no more than this. */
  readonly configured: S3Access;
  /** The submitter's own access, for an engine that runs inside it. */
  resolved(): Promise<S3Access>;
}

/** A data file of a Delta table, with its partition values as the log spells them. */
export interface DataFile {
  readonly location: string;
  readonly partition: Readonly<Record<string, string | null>>;
}

export interface DataFileScan {
  readonly files: readonly DataFile[];
  /** Found in the files by name, and null where a file is older than the column. */
  readonly schema: Schema;
  readonly partitionColumns: readonly string[];
  /** Names a further bigint column, which holds the position in `files` of each row's file. */
  readonly positionColumn?: string;
}

/** What an engine without a Delta writer gives to the submitter, which then keeps the log itself. */
export interface DeltaFiles {
  readonly kind: 'files';
  scanFiles(scan: DataFileScan): Relation;
  /** One version of a table whose rows are not simply those in its files, which `scan` lists in full. */
  scanTable(root: string, version: number, scan: DataFileScan): Promise<Relation>;
  /** A Parquet file's rows, each as JSON text. */
  readRecords(location: string): Promise<readonly string[]>;
  /** Makes a local Parquet file from a local file of JSON lines. */
  writeRecords(from: string, schema: Schema, to: string): Promise<void>;
}

/** A Delta table's folder, or a table in the engine's catalog. */
export type TableName = { readonly path: string } | { readonly parts: readonly string[] };

export interface ManagedTable {
  readonly rows: Relation;
  readonly isDelta: boolean;
  readonly partitionColumns: readonly string[];
}

/** One entry in the history of a Delta table. */
export interface TableChange {
  readonly version: number;
  readonly time: Date;
  readonly operationParameters: Readonly<Record<string, unknown>>;
  readonly userMetadata: string | null;
}

export type ManagedWrite = {
  readonly table: TableName;
  /** `undefined` makes the table, with these partition columns. */
  readonly existing: ManagedTable | undefined;
  readonly partitionBy: readonly string[];
  readonly rows: Relation;
  /** A Delta table keeps this in its history. */
  readonly note: string;
  /** A Delta table ignores a write with a version that this id has already reached. */
  readonly transaction: { readonly id: string; readonly version: number } | undefined;
} & (
  | { readonly mode: 'append' }
  | { readonly mode: 'replace'; readonly partitions: readonly Readonly<Record<string, string | null>>[] | 'all' }
  | {
      readonly mode: 'merge';
      readonly keys: readonly string[];
      /** The boolean column of `rows` that marks those to delete. The others are updated or inserted. */
      readonly deleted: string;
      /** Columns with one value in all rows, which narrows the search. */
      readonly within: Readonly<Record<string, string | null>>;
    }
);

/** Tables that the engine itself reads and commits to. */
export interface ManagedTables {
  readonly kind: 'managed';
  /** `undefined` if there is no such table. */
  open(table: TableName, asOf?: number | Date): Promise<ManagedTable | undefined>;
  /** Newest first. */
  history(table: TableName): Promise<readonly TableChange[]>;
  write(request: ManagedWrite): Promise<void>;
}

export interface WantedColumn {
  readonly field: Field;
  /** The column that holds it. Without one it is null. */
  readonly stored: Field | undefined;
  /** What comes before a value that does not fit, in the error. */
  readonly complaint: string;
  readonly quotable: boolean;
}

/** An engine's part in S3, Delta tables, databases and catalog tables. */
export interface Tables {
  reachS3(location: string, sources: S3Sources): Promise<void>;
  /** Gives columns their declared types by the rules for files. A value that would change fails the query. */
  convert(rows: Relation, columns: readonly WantedColumn[]): Relation;
  readonly delta: DeltaFiles | ManagedTables;
  /** `undefined` on an engine that has none. */
  readonly catalog: ManagedTables | undefined;
  connect(address: DatabaseAddress): Promise<DatabaseLink>;
}
