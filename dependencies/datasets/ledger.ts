export interface InputRecord {
  readonly dataset: string;
  readonly location: string;
  /** Folder names such as `dt=2024-03-10`. */
  readonly partitions: readonly string[];
  /** The folders that the read asked for, absent ones too; none for the whole dataset. */
  readonly asked: readonly string[];
  /** The job read a window before its own. Of an output, that makes its runs depend on their order. */
  readonly earlier?: boolean;
  /** Null where counting would cost another pass over the data. */
  rows: number | null;
  /** How many bad rows went to the quarantine. */
  readonly quarantined?: number;
  /** When the newest file that was read had last changed, where the storage knows. */
  readonly modified: string | null;
}

export interface OutputRecord {
  readonly dataset: string;
  readonly location: string;
  readonly partitions: readonly string[];
  readonly mode: string;
  readonly rows: number;
}

export interface CheckRecord {
  readonly dataset: string;
  readonly check: string;
  readonly severity: 'error' | 'warning';
  readonly passed: boolean;
  readonly failing_rows: number | null;
}

/** What a run has read, published and checked so far. It goes into the run record. */
export interface Ledger {
  readonly inputs: InputRecord[];
  readonly outputs: OutputRecord[];
  readonly checks: CheckRecord[];
}

/** Adds an input, unless the run has read just the same before. */
export function recordInput({ inputs }: Ledger, input: InputRecord): void {
  const text = JSON.stringify(input);
  if (!inputs.some((known) => known.dataset === input.dataset && JSON.stringify(known) === text)) inputs.push(input);
}
