import { messageOf, QueryError, TryLaterError, UsageError } from '../../errors/errors.ts';
import { typeToDdl } from '../../plan/ddl.ts';
import type { Schema } from '../../plan/types.ts';
import type { Value } from '../../plan/values.ts';
import type { ManagedTable, ManagedTables, ManagedWrite, TableChange, TableName } from '../tables.ts';
import type { SparkDriver } from './driver.ts';
import { identifier, stringSql } from './expression.ts';

type Partition = Readonly<Record<string, string | null>>;

const ABSENT =
  /^(TABLE_OR_VIEW_NOT_FOUND|PATH_NOT_FOUND|DELTA_(PATH_DOES_NOT_EXIST|MISSING_DELTA_TABLE|TABLE_NOT_FOUND))/;
const CONFLICT = /DELTA_CONCURRENT|DELTA_METADATA_CHANGED|DELTA_PROTOCOL_CHANGED|DELTA_(PATH|LOG_ALREADY)_EXISTS/;
const HISTORY_COLUMNS = ['version', 'timestamp', 'operationParameters', 'userMetadata'];
const DELTA_CONF = 'spark.databricks.delta';

function partitionSql(partition: Partition, schema: Schema, prefix = ''): string {
  const tests = Object.entries(partition).map(([name, value]) => {
    const field = schema.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
    const type = field ? typeToDdl(field.type) : 'string';
    const column = prefix + identifier(name);
    if (value !== null) return `${column} <=> CAST(${stringSql(value)} AS ${type})`;
    return type === 'string' ? `(${column} IS NULL OR ${column} = '')` : `${column} IS NULL`;
  });
  return tests.join(' AND ') || 'true';
}

function explained(error: unknown, name: string): unknown {
  if (!(error instanceof QueryError)) return error;
  const options = { cause: error };
  if (CONFLICT.test(error.message)) {
    return new TryLaterError(`Another writer changed ${name} meanwhile, so this write was not made.`, options);
  }
  if (/Failed to find the data source: delta|DELTA_CONFIGURE_SPARK_SESSION/.test(messageOf(error))) {
    return new UsageError(
      `The Spark server has no Delta Lake, which ${name} needs. Start it with the delta-spark package, ` +
        'spark.sql.extensions=io.delta.sql.DeltaSparkSessionExtension and ' +
        'spark.sql.catalog.spark_catalog=org.apache.spark.sql.delta.catalog.DeltaCatalog.',
      options,
    );
  }
  const isNoSuchVersion = /DELTA_(VERSION_NOT_FOUND|TIMESTAMP_EARLIER)|Cannot time travel/.test(error.message);
  return isNoSuchVersion ? new UsageError(`${name}: ${error.message}`, options) : error;
}

export function createManagedTables(driver: SparkDriver): ManagedTables {
  const nameOf = (table: TableName): string =>
    'path' in table ? `delta.${identifier(driver.locate(table.path))}` : table.parts.map(identifier).join('.');

  async function layoutOf(table: TableName): Promise<Omit<ManagedTable, 'rows'>> {
    const lines = (await driver.execute(`DESCRIBE TABLE EXTENDED ${nameOf(table)}`)).map((row) => row.map(String));
    const rest = lines.slice(lines.findIndex(([first]) => first === '# Partition Information') >>> 0).slice(2);
    const end = rest.findIndex(([first = '']) => first === '' || first.startsWith('#'));
    return {
      isDelta: 'path' in table || lines.findLast(([first]) => first === 'Provider')?.[1]?.toLowerCase() === 'delta',
      partitionColumns: (end < 0 ? rest : rest.slice(0, end)).map(([name = '']) => name),
    };
  }

  async function history(table: TableName): Promise<TableChange[]> {
    const sql = `DESCRIBE HISTORY ${nameOf(table)}`;
    const [schema, rows] = await Promise.all([driver.describe(sql), driver.execute(sql)]);
    const places = HISTORY_COLUMNS.map((wanted) => schema.findIndex(({ name }) => name === wanted));
    const changes = rows
      .map((row) => places.map((at) => row[at] ?? null))
      .map(([version, time, parameters, note]) => ({
        version: Number(version),
        time: new Date(String(time)),
        operationParameters: Object.fromEntries((parameters ?? []) as Iterable<[string, Value]>),
        userMetadata: note === null ? null : String(note),
      }));
    return changes.sort((a, b) => b.version - a.version);
  }

  async function open(table: TableName, asOf?: number | Date): Promise<ManagedTable | undefined> {
    try {
      // Spark refuses a time after the last commit, which is the usual time to ask for.
      const version = asOf instanceof Date ? (await history(table)).find(({ time }) => time <= asOf)?.version : asOf;
      if (asOf instanceof Date && version === undefined) {
        throw new UsageError(`The Delta table ${nameOf(table)} has no version as of ${asOf.toISOString()}.`);
      }
      const sql = `SELECT * FROM ${nameOf(table)}${version === undefined ? '' : ` VERSION AS OF ${version}`}`;
      // By way of the reader, a server without Delta says so, and not that the table is absent.
      if ('path' in table) await driver.load({ format: 'delta', paths: [driver.locate(table.path)] });
      const [schema, layout] = await Promise.all([driver.describe(sql), layoutOf(table)]);
      return { rows: { kind: 'native', schema, sql }, ...layout };
    } catch (error) {
      if (error instanceof QueryError && ABSENT.test(error.errorClass ?? '')) return undefined;
      throw explained(error, nameOf(table));
    }
  }

  async function merge(request: Extract<ManagedWrite, { mode: 'merge' }>): Promise<void> {
    const { table, rows, keys, deleted, within, transaction, note, existing } = request;
    const columns = rows.schema.filter(({ name }) => name !== deleted).map(({ name }) => identifier(name));
    const matches = keys.map(identifier).map((key) => `t.${key} = s.${key}`);
    const conf = {
      [`${DELTA_CONF}.commitInfo.userMetadata`]: note,
      ...(transaction && {
        [`${DELTA_CONF}.write.txnAppId`]: transaction.id,
        [`${DELTA_CONF}.write.txnVersion`]: String(transaction.version),
      }),
    };
    const sql = `MERGE WITH SCHEMA EVOLUTION INTO ${nameOf(table)} t USING (${await driver.prepare(rows)}) s
      ON ${[...matches, partitionSql(within, existing?.rows.schema ?? [], 't.')].join(' AND ')}
      WHEN MATCHED AND s.${identifier(deleted)} THEN DELETE
      WHEN MATCHED THEN UPDATE SET ${columns.map((column) => `${column} = s.${column}`).join(', ')}
      WHEN NOT MATCHED AND NOT s.${identifier(deleted)}
        THEN INSERT (${columns.join(', ')}) VALUES (${columns.map((column) => `s.${column}`).join(', ')})`;
    await driver.setConf(conf);
    try {
      await driver.execute(sql);
    } finally {
      for (const key of Object.keys(conf)) await driver.execute(`RESET ${key}`);
    }
  }

  async function writeDelta(request: Exclude<ManagedWrite, { mode: 'merge' }>): Promise<void> {
    const { table, rows, existing, transaction } = request;
    const replaced = request.mode === 'replace' ? request.partitions : undefined;
    const where = replaced === 'all' ? undefined : replaced?.map((part) => `(${partitionSql(part, rows.schema)})`);
    await driver.write({
      rows,
      format: 'delta',
      mode: replaced === undefined ? 'append' : 'overwrite',
      ...('path' in table
        ? { path: driver.locate(table.path) }
        : { table: { name: nameOf(table), method: 'save_as_table' } }),
      partitionBy: existing?.partitionColumns ?? request.partitionBy,
      options: {
        mergeSchema: 'true',
        partitionOverwriteMode: 'static',
        userMetadata: request.note,
        ...(where && { replaceWhere: where.join(' OR ') || 'false' }),
        ...(transaction && { txnAppId: transaction.id, txnVersion: String(transaction.version) }),
      },
    });
  }

  /** A table that is not Delta has no transactions, so each partition is replaced by a statement of its own. */
  async function writePlain(request: Exclude<ManagedWrite, { mode: 'merge' }>): Promise<void> {
    const { rows, existing, partitionBy } = request;
    const name = nameOf(request.table);
    if (!existing) {
      await driver.write({ rows, mode: 'error_if_exists', table: { name, method: 'save_as_table' }, partitionBy });
      return;
    }
    const select = await driver.prepare(rows);
    if (request.mode === 'append' || request.partitions === 'all') {
      await driver.execute(`INSERT ${request.mode === 'append' ? 'INTO' : 'OVERWRITE'} ${name} BY NAME (${select})`);
      return;
    }
    for (const partition of request.partitions) {
      const spec = Object.entries(partition).map(
        ([key, value]) => `${identifier(key)} = ${value === null ? 'NULL' : stringSql(value)}`,
      );
      const keys = Object.keys(partition).map(identifier).join(', ');
      const own = `SELECT * EXCEPT (${keys}) FROM (${select}) WHERE ${partitionSql(partition, rows.schema)}`;
      await driver.execute(`INSERT OVERWRITE ${name} PARTITION (${spec.join(', ')}) BY NAME (${own})`);
    }
  }

  // A merge takes its transaction id from the session's settings, which no other write may see.
  let last: Promise<unknown> = Promise.resolve();

  function write(request: ManagedWrite): Promise<void> {
    const isDelta = request.existing?.isDelta ?? 'path' in request.table;
    const run = () => (request.mode === 'merge' ? merge(request) : (isDelta ? writeDelta : writePlain)(request));
    const written = last.then(run).catch((error: unknown) => {
      throw explained(error, nameOf(request.table));
    });
    last = written.catch(() => undefined);
    return written;
  }

  return { kind: 'managed', open, history, write };
}
