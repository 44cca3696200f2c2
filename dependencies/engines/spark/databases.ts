import { messageOf, QueryError, UsageError } from '../../errors/errors.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Tuple } from '../../plan/values.ts';
import type { DatabaseAddress, DatabaseLink, ServerAddress } from '../databases.ts';
import type { Driver } from '../driver.ts';
import type { EngineOptions } from '../engine.ts';
import type { SparkDriver } from './driver.ts';

const ROWS_AT_ONCE = '10000';

/** A driver's own settings go into the URL, since Spark Connect puts the names of options in lower case. */
const JDBC = {
  postgres: {
    scheme: 'postgresql',
    jar: 'org.postgresql:postgresql',
    className: 'org.postgresql.Driver',
    quote: '"',
    setUp: "SET TIME ZONE 'UTC'",
    uses: { query: {}, transact: {}, insert: { stringtype: 'unspecified', reWriteBatchedInserts: 'true' } },
  },
  mysql: {
    scheme: 'mysql',
    jar: 'com.mysql:mysql-connector-j',
    className: 'com.mysql.cj.jdbc.Driver',
    quote: '`',
    setUp: "SET time_zone = '+00:00'",
    uses: {
      query: { useCursorFetch: 'true' },
      transact: { allowMultiQueries: 'true', useServerPrepStmts: 'false' },
      insert: { rewriteBatchedStatements: 'true' },
    },
  },
} as const;

type Use = keyof typeof JDBC.mysql.uses;

/** Spark says only that it could not connect, and leaves the reason to the causes. */
function explainConnection(message: string): Error | undefined {
  if (!message.includes('FAILED_JDBC.CONNECTION')) return undefined;
  return new QueryError(
    undefined,
    message
      .split('\n')
      .filter((line) => line && !line.includes('FAILED_JDBC'))
      .join(' ') || message,
  );
}

function jdbcLink(address: ServerAddress, driver: SparkDriver): DatabaseLink {
  const { kind, host, port, database, user, password, parameters } = address;
  const { scheme, jar, className, quote, setUp, uses } = JDBC[kind];
  driver.translateErrors(explainConnection);

  function connection(use: Use): Record<string, string> {
    const search = new URLSearchParams({ ...parameters, ...uses[use] });
    const server = `${host.includes(':') ? `[${host}]` : host}:${port}`;
    const url = `jdbc:${scheme}://${server}/${encodeURIComponent(database)}${search.size > 0 ? `?${search}` : ''}`;
    return { url, driver: className, ...(user && { user }), ...(password && { password }) };
  }

  async function open(sql: string, use: Use, more: Readonly<Record<string, string>>): Promise<string> {
    const own = { dbtable: `(${sql}\n) submit_source`, pushDownPredicate: 'false', preferTimestampNTZ: 'true' };
    try {
      return await driver.load({ format: 'jdbc', options: { ...connection(use), ...own, ...more } });
    } catch (error) {
      if (!messageOf(error).includes(className)) throw error;
      throw new UsageError(
        `The Spark server has no JDBC driver for ${scheme}. Start it with --packages ${jar}:VERSION.`,
      );
    }
  }

  return {
    async query(sql) {
      const select = `SELECT * FROM ${await open(sql, 'query', { sessionInitStatement: setUp, fetchsize: ROWS_AT_ONCE })}`;
      return { kind: 'native', schema: await driver.describe(select), sql: select };
    },

    /** Spark sends statements of one's own only ahead of a read, so they go with a read of one row. */
    async transact(statements) {
      const sessionInitStatement = [setUp, 'START TRANSACTION', ...statements, 'COMMIT'].join(';\n');
      await driver.execute(`SELECT * FROM ${await open('SELECT 1 AS done', 'transact', { sessionInitStatement })}`);
    },

    async insert(table, rows) {
      const dbtable = table.map((part) => `${quote}${part.replaceAll(quote, quote + quote)}${quote}`).join('.');
      const all = { ...connection('insert'), dbtable, batchsize: ROWS_AT_ONCE };
      await driver.write({ rows, format: 'jdbc', mode: 'append', options: all });
    },

    close: async () => undefined,
  };
}

async function collected(driver: Driver, plan: Relation): Promise<Relation> {
  const batches: (readonly Tuple[])[] = [];
  for await (const batch of driver.rows(plan)) batches.push(batch);
  return { kind: 'rows', schema: plan.schema, rows: batches.flat() };
}

/** A SQLite file lies with the submitter and not with the cluster, so the embedded engine carries its rows. */
async function relayedLink(
  address: DatabaseAddress,
  driver: SparkDriver,
  options: EngineOptions,
): Promise<DatabaseLink> {
  const embedded = await (await import('../duckdb/engine.ts')).open(options);
  try {
    const link = await (await embedded.tables()).connect(address);
    return {
      query: async (sql) => collected(embedded.driver, await link.query(sql)),
      transact: link.transact,
      insert: async (table, rows) => link.insert(table, await collected(driver, rows)),
      close: () => embedded.driver.close(),
    };
  } catch (error) {
    await embedded.driver.close();
    throw error;
  }
}

export async function connect(
  address: DatabaseAddress,
  driver: SparkDriver,
  options: EngineOptions,
): Promise<DatabaseLink> {
  return address.kind === 'sqlite' ? relayedLink(address, driver, options) : jdbcLink(address, driver);
}
