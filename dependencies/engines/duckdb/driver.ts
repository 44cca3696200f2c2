import { type DuckDBConnection, DuckDBDataChunk, quotedIdentifier, ResultReturnType } from '@duckdb/node-api';
import { QueryError } from '../../errors/errors.ts';
import { nativeRelation } from '../../plan/builders.ts';
import { type Relation, type RelationOf, rewrite } from '../../plan/relations.ts';
import type { Schema } from '../../plan/types.ts';
import type { Tuple } from '../../plan/values.ts';
import type { Driver, SqlRequest } from '../driver.ts';
import type { EngineOptions } from '../engine.ts';
import { writeQuery } from '../sql/write_query.ts';
import { bindSql } from '../sql_request.ts';
import { udfsOf } from '../udf/find.ts';
import { Database } from './database.ts';
import { dialect } from './dialect.ts';
import type { ErrorTranslator } from './errors.ts';
import { identifier, typeSql } from './expression.ts';
import { isTooLong, shorten } from './long_plans.ts';
import { fromDuckDbType, readChunk, toDuckDbType, toDuckDbValue } from './vectors.ts';

/** Runs statements, and gives the rows of the last. */
export type Execute = (sql: string) => Promise<readonly Tuple[]>;

/**
 * What the other parts of this engine build on. SQL that calls `error('[BAD_DATA] text')` fails with a
 * `BadDataError`, and with any other `[CLASS]` with a `QueryError` of that class.
 */
export interface DuckDbDriver extends Driver {
  /** The plan as one SELECT, with its local rows uploaded and its UDFs registered. */
  prepare(plan: Relation): Promise<string>;
  /** Each call may get another connection, so share state by `SET GLOBAL` and by tables that are not `TEMP`. */
  execute: Execute;
  /** A SELECT's columns, without running it. Types that frames lack come as their nearest, and need a cast. */
  describe(sql: string): Promise<Schema>;
  /** Lends one connection, as a transaction needs. If `work` throws, an open transaction is rolled back. */
  withConnection<T>(work: (execute: Execute, connection: DuckDBConnection) => Promise<T>): Promise<T>;
  /** Lets a reader explain its own failures, which surface in whichever later query runs its SQL. */
  translateErrors(translator: ErrorTranslator): void;
}

const CHUNK_ROWS = 2048;

class EmbeddedDriver implements DuckDbDriver {
  readonly #database: Database;
  readonly #uploads = new WeakMap<Relation, Promise<Relation>>();
  #tables = 0;

  constructor(database: Database) {
    this.#database = database;
  }

  withConnection<T>(work: (execute: Execute, connection: DuckDBConnection) => Promise<T>): Promise<T> {
    return this.#database.withConnection((connection) => work((sql) => this.#run(connection, sql), connection));
  }

  readonly execute: Execute = (sql) => this.withConnection((execute) => execute(sql));

  async #run(connection: DuckDBConnection, sql: string): Promise<Tuple[]> {
    const result = await this.#database.watch(connection, () => connection.run(sql));
    return Array.from({ length: result.chunkCount }, (_, at) => readChunk(result.getChunk(at))).flat();
  }

  translateErrors(translator: ErrorTranslator): void {
    this.#database.translators.add(translator);
  }

  describe(sql: string): Promise<Schema> {
    return this.#database.withConnection(async (connection) => {
      const statement = await this.#database.watch(connection, () => connection.prepare(sql));
      try {
        return Array.from({ length: statement.columnCount }, (_, at) => {
          const name = statement.columnName(at);
          return { name, type: fromDuckDbType(statement.columnType(at), name), nullable: true };
        });
      } finally {
        statement.destroySync();
      }
    });
  }

  async prepare(plan: Relation): Promise<string> {
    const uploaded = await rewrite(plan, (node) => {
      if (node.kind !== 'rows') return node;
      const upload = this.#uploads.get(node) ?? this.#upload(node);
      this.#uploads.set(node, upload);
      return upload;
    });
    const sql = writeQuery(await this.#withUdfs(uploaded), dialect);
    if (!isTooLong(sql)) return sql;
    return writeQuery(await this.#withUdfs(await shorten(uploaded, (part) => this.cache(part))), dialect);
  }

  async #withUdfs(plan: Relation): Promise<Relation> {
    return udfsOf(plan).length === 0 ? plan : (await import('./udfs.ts')).registerUdfs(plan, this.#database);
  }

  #newTable(): string {
    this.#tables += 1;
    return `_submit_${this.#tables}`;
  }

  #upload({ schema, rows }: RelationOf<'rows'>): Promise<Relation> {
    const table = this.#newTable();
    const types = schema.map((field) => toDuckDbType(field.type));
    const columns = schema.map((field, at) => `${quotedIdentifier(field.name)} ${types[at]}`);
    return this.withConnection(async (execute, connection) => {
      await execute(`CREATE TABLE ${table} (${columns.join(', ')})`);
      await this.#database.watch(connection, async () => {
        const appender = await connection.createAppender(table);
        for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
          const batch = rows.slice(start, start + CHUNK_ROWS);
          const chunk = DuckDBDataChunk.create(types, batch.length);
          chunk.setColumns(schema.map(({ type }, at) => batch.map((row) => toDuckDbValue(row[at] ?? null, type))));
          appender.appendDataChunk(chunk);
        }
        appender.closeSync();
      });
      return { kind: 'native', schema, sql: `SELECT * FROM ${table}` };
    });
  }

  async *rows(plan: Relation): AsyncIterable<readonly Tuple[]> {
    const sql = await this.prepare(plan);
    const database = this.#database;
    const connection = await database.borrow();
    let clean = false;
    try {
      const result = await database.watch(connection, () => connection.stream(sql));
      for (;;) {
        const chunk = await database.watch(connection, () => result.fetchChunk());
        if (!chunk || chunk.rowCount === 0) break;
        yield readChunk(chunk);
      }
      if (result.returnType === ResultReturnType.INVALID) await this.#findFailure(sql);
      clean = true;
    } finally {
      database.giveBack(connection, clean);
    }
  }

  /** A stream that fails just ends, and the client cannot read why. A run that keeps no rows meets the error again. */
  async #findFailure(sql: string): Promise<never> {
    await this.execute(`SELECT max(hash(*COLUMNS(*))) FROM (${sql})`);
    throw new QueryError(undefined, 'The query failed after its first rows, and DuckDB gave no reason. Run it again.');
  }

  async cache(plan: Relation): Promise<Relation> {
    const table = this.#newTable();
    await this.execute(`CREATE TABLE ${table} AS ${await this.prepare(plan)}`);
    return { kind: 'native', schema: plan.schema, sql: `SELECT * FROM ${table}` };
  }

  async explain(plan: Relation): Promise<string> {
    const sql = await this.prepare(plan);
    const rows = await this.execute(`EXPLAIN ${sql}`);
    return `${sql}\n\n${rows.map((row) => row[1]).join('\n')}`.trimEnd();
  }

  async sql(request: SqlRequest): Promise<Relation> {
    const sql = await bindSql(request, 'duckdb', dialect, (plan) => this.prepare(plan));
    const schema = await this.describe(sql);
    const list = schema.map(({ name, type }) => `CAST(${identifier(name)} AS ${typeSql(type)}) AS ${identifier(name)}`);
    return nativeRelation(schema, `SELECT ${list.join(', ')} FROM (${sql})`);
  }

  close(): Promise<void> {
    return this.#database.close();
  }
}

export async function openDriver(options: EngineOptions): Promise<DuckDbDriver> {
  return new EmbeddedDriver(await Database.open(options));
}
