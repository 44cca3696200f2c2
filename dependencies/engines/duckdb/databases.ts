import { quotedIdentifier as identifier, quotedString as text } from '@duckdb/node-api';
import { UsageError } from '../../errors/errors.ts';
import type { Relation } from '../../plan/relations.ts';
import type { DatabaseAddress, DatabaseLink, DatabaseTable, ServerAddress } from '../databases.ts';
import type { DuckDbDriver, Execute } from './driver.ts';
import { typeSql } from './expression.ts';
import type { LoadExtension } from './extensions.ts';

const BUSY_TIMEOUT_MS = 30_000;

/** Parameters of a URL in lower case and without `-` or `_`, and what the database's own client calls them. */
const CLIENT_NAMES: Readonly<Record<ServerAddress['kind'], Readonly<Record<string, string>>>> = {
  postgres: {
    sslmode: 'sslmode',
    sslrootcert: 'sslrootcert',
    sslcert: 'sslcert',
    sslkey: 'sslkey',
    channelbinding: 'channel_binding',
    connecttimeout: 'connect_timeout',
    applicationname: 'application_name',
    targetsessionattrs: 'target_session_attrs',
  },
  mysql: { sslmode: 'ssl_mode', sslca: 'ssl_ca', sslcert: 'ssl_cert', sslkey: 'ssl_key' },
};

/** Others are for a JDBC driver, and are left out unless that would weaken the connection. */
function clientParameters({ kind, parameters }: ServerAddress): Record<string, string> {
  const found: Record<string, string> = {};
  const known = CLIENT_NAMES[kind];
  for (const [given, value] of Object.entries(parameters)) {
    const name = given.toLowerCase().replace(/[-_]/g, '');
    const own = Object.hasOwn(known, name) ? known[name] : undefined;
    if (own) found[own] = name === 'sslmode' ? value.toLowerCase() : value;
    else if (name === 'ssl' && kind === 'postgres') found.sslmode ??= value === 'false' ? 'disable' : 'verify-full';
    else if (name === 'usessl' && kind === 'mysql') found.ssl_mode ??= value === 'false' ? 'disabled' : 'required';
    else if (/ssl|tls|certificate/.test(name)) {
      const valid = Object.values(known).filter((option) => option.startsWith('ssl'));
      throw new UsageError(`The embedded engine does not know the URL parameter ${given}. Use ${valid.join(', ')}.`);
    }
  }
  return found;
}

function postgresOptions(address: ServerAddress): string {
  const { options = '', currentSchema } = address.parameters;
  const path = currentSchema === undefined ? '' : ` -c search_path=${currentSchema.replace(/[\\ ]/g, '\\$&')}`;
  const all = {
    connect_timeout: '30',
    client_encoding: 'UTF8',
    ...clientParameters(address),
    options: `${options}${path} -c TimeZone=UTC -c DateStyle=ISO`.trim(),
  };
  return Object.entries(all)
    .map(([name, value]) => `${name}='${value.replace(/['\\]/g, '\\$&')}'`)
    .join(' ');
}

/** The password goes into a secret, which DuckDB prints nowhere. */
function attachSql(address: DatabaseAddress, alias: string): string {
  if (address.kind === 'sqlite') {
    return `ATTACH ${text(address.file)} AS ${alias} (TYPE sqlite, BUSY_TIMEOUT ${BUSY_TIMEOUT_MS})`;
  }
  const { kind, host, port, database, user, password } = address;
  const fields = {
    host,
    port: String(port),
    database,
    user,
    password,
    ...(kind === 'mysql' && clientParameters(address)),
  };
  const options = Object.entries(fields).flatMap(([name, value]) => (value ? `${name} ${text(value)}` : []));
  return [
    `CREATE TEMPORARY SECRET ${alias} (TYPE ${kind}, ${options.join(', ')})`,
    ...(kind === 'mysql' ? ["SET GLOBAL mysql_session_time_zone = '+00:00'"] : []),
    ...(kind === 'postgres' ? ['SET GLOBAL pg_experimental_filter_pushdown = false'] : []),
    `ATTACH ${text(kind === 'postgres' ? postgresOptions(address) : '')} AS ${alias} (TYPE ${kind}, SECRET ${alias})`,
  ].join(';');
}

let attached = 0;

export async function connect(
  address: DatabaseAddress,
  driver: DuckDbDriver,
  load: LoadExtension,
): Promise<DatabaseLink> {
  const { kind } = address;
  attached += 1;
  const alias = `submit_database_${attached}`;
  await load(`${kind}_scanner`);
  await driver.execute(attachSql(address, alias));
  const call = (name: string, sql: string): string => `${kind}_${name}(${text(alias)}, ${text(sql)})`;

  /** SQLite's extension sends only what gives rows, and leaves making and dropping tables to DuckDB's own SQL. */
  function statementSql(sql: string): string {
    if (kind !== 'sqlite') return `CALL ${call('execute', sql)}`;
    if (/^(CREATE|DROP) /.test(sql)) return `USE ${alias}; ${sql}; USE memory`;
    return `SELECT count(*) FROM ${call('query', sql.startsWith('SELECT ') ? sql : `${sql} RETURNING 1`)}`;
  }

  async function insertSql(table: DatabaseTable, rows: Relation): Promise<string> {
    // DuckDB remembers which tables there are, and does not see those that a statement of ours made.
    if (kind !== 'sqlite') await driver.execute(`CALL ${kind === 'mysql' ? 'mysql' : 'pg'}_clear_cache()`);
    const columns = rows.schema.map(({ name }) => identifier(name)).join(', ');
    return `INSERT INTO ${[alias, ...table.map(identifier)].join('.')} (${columns}) ${await driver.prepare(rows)}`;
  }

  const inTransaction = (statements: readonly string[]): Promise<void> =>
    driver.withConnection(async (execute: Execute) => {
      for (const sql of ['BEGIN', ...statements, 'COMMIT']) await execute(sql);
    });

  return {
    async query(sql) {
      const select = `SELECT * FROM ${call('query', sql)}`;
      const schema = await driver.describe(select);
      const columns = schema.map(({ name, type }) => `${identifier(name)}::${typeSql(type)} AS ${identifier(name)}`);
      const rows: Relation = { kind: 'native', schema, sql: `SELECT ${columns.join(', ')} FROM ${call('query', sql)}` };
      // SQLite's extension closes the file between preparing a query and streaming it, so it must run at one go.
      return kind === 'sqlite' ? driver.cache(rows) : rows;
    },
    transact: (statements) => inTransaction(statements.map(statementSql)),
    insert: async (table, rows) => inTransaction([await insertSql(table, rows)]),
    // DuckDB would turn a value into its own idea of a SQLite column's type, such as a decimal into a double.
    ...(kind !== 'sqlite' && {
      transactAndInsert: async (statements, table, rows) =>
        inTransaction([...statements.map(statementSql), await insertSql(table, rows)]),
    }),
    close: async () => undefined,
  };
}
