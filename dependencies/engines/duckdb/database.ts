import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type DuckDBConnection, DuckDBInstance, quotedIdentifier, quotedString } from '@duckdb/node-api';
import { codeOf, messageOf, QueryError, UsageError } from '../../errors/errors.ts';
import type { EngineOptions } from '../engine.ts';
import { type ErrorTranslator, translateError } from './errors.ts';

const PROGRESS_MS = 250;
const INTERRUPT_MS = 10;

/** Settings on which Spark's meaning rests. */
const PINNED = [
  'timezone',
  'calendar',
  'default_collation',
  'integer_division',
  'ieee_floating_point_ops',
  'errors_as_json',
];

const spillFolders = new Set<string>();

function removeSpillFolders(): void {
  for (const folder of spillFolders) rmSync(folder, { recursive: true, force: true });
}

/** Only its owner can read it. Without a writable temporary folder, work that fits in memory still runs. */
function makeSpillFolder(): string {
  try {
    const folder = mkdtempSync(join(tmpdir(), 'submit-spill-'));
    if (spillFolders.size === 0) process.on('exit', removeSpillFolders);
    spillFolders.add(folder);
    return folder;
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    return '';
  }
}

function removeSpillFolder(folder: string): void {
  if (!spillFolders.delete(folder)) return;
  rmSync(folder, { recursive: true, force: true });
  if (spillFolders.size === 0) process.off('exit', removeSpillFolders);
}

/** One in-memory database. A connection runs one query at a time, so each overlapping call borrows its own. */
export class Database {
  readonly translators = new Set<ErrorTranslator>();
  readonly #instance: DuckDBInstance;
  readonly #options: EngineOptions;
  readonly #spillFolder: string;
  readonly #connections = new Set<DuckDBConnection>();
  readonly #busy = new Set<DuckDBConnection>();
  readonly #idle: DuckDBConnection[] = [];
  readonly #setUp = ['SET enable_progress_bar_print = false', 'SET enable_progress_bar = true'];
  readonly #onAbort = (): void => void this.#interrupt();
  #closing: Promise<void> | undefined;

  private constructor(instance: DuckDBInstance, options: EngineOptions, spillFolder: string) {
    this.#instance = instance;
    this.#options = options;
    this.#spillFolder = spillFolder;
    options.signal.addEventListener('abort', this.#onAbort);
  }

  static async open(options: EngineOptions): Promise<Database> {
    options.signal.throwIfAborted();
    const { threads, memory_limit } = options.settings;
    const spillFolder = makeSpillFolder();
    const instance = await DuckDBInstance.create(':memory:', {
      autoinstall_known_extensions: 'false',
      temp_directory: spillFolder,
      ...(threads !== null && { threads: String(threads) }),
      ...(memory_limit !== null && { memory_limit: `${memory_limit}B` }),
    }).catch((error: unknown) => {
      removeSpillFolder(spillFolder);
      throw new UsageError(`DuckDB cannot start with these engine settings: ${messageOf(error)}`);
    });
    const database = new Database(instance, options, spillFolder);
    try {
      await database.#configure();
    } catch (error) {
      await database.close();
      throw error;
    }
    return database;
  }

  async #configure(): Promise<void> {
    const connection = await this.#connect("SET GLOBAL TimeZone = 'UTC'", "SET GLOBAL Calendar = 'gregorian'");
    for (const [key, value] of Object.entries(this.#options.settings.conf)) {
      // Spark's and Hadoop's keys all have dots, and DuckDB's have none.
      if (key.includes('.')) continue;
      if (PINNED.includes(key.toLowerCase())) {
        throw new UsageError(`engine.conf.${key} cannot be set: results would differ from Spark's. Remove it.`);
      }
      const assignment = `${quotedIdentifier(key)} = ${quotedString(String(value))}`;
      try {
        await connection.run(`SET GLOBAL ${assignment}`).catch(async () => {
          await connection.run(`SET ${assignment}`);
          this.#setUp.push(`SET ${assignment}`);
        });
      } catch (error) {
        throw new UsageError(`DuckDB refuses engine.conf.${key}: ${(await translateError(error, [])).message}`);
      }
    }
    this.#idle.push(connection);
  }

  async #connect(...statements: string[]): Promise<DuckDBConnection> {
    const connection = await this.#instance.connect();
    this.#connections.add(connection);
    await this.watch(connection, () => connection.run([...statements, ...this.#setUp].join(';')));
    return connection;
  }

  #throwIfStopped(): void {
    this.#options.signal.throwIfAborted();
    if (this.#closing) throw new QueryError(undefined, 'The session is closed. Await each action before `run` ends.');
  }

  async borrow(): Promise<DuckDBConnection> {
    this.#throwIfStopped();
    return this.#idle.pop() ?? this.#connect();
  }

  /** A connection that is not `clean` may hold a transaction or half a result, which closing it drops. */
  giveBack(connection: DuckDBConnection, clean: boolean): void {
    if (clean) this.#idle.push(connection);
    else if (this.#connections.delete(connection)) connection.closeSync();
  }

  async withConnection<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    const connection = await this.borrow();
    let clean = false;
    try {
      const result = await work(connection);
      clean = true;
      return result;
    } finally {
      this.giveBack(connection, clean);
    }
  }

  /** Makes one call on a connection, with progress, cancelling and errors for the user. */
  async watch<T>(connection: DuckDBConnection, call: () => Promise<T>): Promise<T> {
    this.#throwIfStopped();
    this.#busy.add(connection);
    const reporting = setInterval(() => {
      const { percentage } = connection.progress;
      // A source that cannot tell its progress leaves it at 0 throughout.
      this.#options.progress(percentage <= 0 ? undefined : Math.min(1, percentage / 100));
    }, PROGRESS_MS);
    try {
      return await call();
    } catch (error) {
      this.#throwIfStopped();
      throw await translateError(error, this.translators);
    } finally {
      clearInterval(reporting);
      this.#busy.delete(connection);
    }
  }

  /** DuckDB forgets an interrupt that comes before its query has started, so it is repeated. */
  async #interrupt(): Promise<void> {
    while (this.#busy.size > 0) {
      for (const connection of this.#busy) connection.interrupt();
      await sleep(INTERRUPT_MS);
    }
  }

  close(): Promise<void> {
    this.#closing ??= this.#interrupt().then(() => {
      this.#options.signal.removeEventListener('abort', this.#onAbort);
      for (const connection of this.#connections) connection.closeSync();
      this.#connections.clear();
      this.#instance.closeSync();
      removeSpillFolder(this.#spillFolder);
    });
    return this.#closing;
  }
}
