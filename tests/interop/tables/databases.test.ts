import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { adults } from '../../../ddl/adults.ts';
import { storageOf } from '../../../dependencies/datasets/storages.ts';
import { defineDataset, t } from '../../../dependencies/index.ts';
import { recordOf, runSubmit } from '../../support/cli.ts';
import { PASSWORD, startMariaDb, startPostgres, startSqlite } from '../../support/databases.ts';
import { tempFolder } from '../../support/folders.ts';
import { extensionDir, freePort } from '../../support/servers.ts';
import { engineArguments, testSession } from '../../support/session.ts';
import { tableContract } from '../../support/table_contract.ts';
import { everyType, everyValue, frame, refusal, sale, sales, stored } from '../../support/writing.ts';

const D1 = '2024-03-10';
const MERGE = { mode: 'merge', keys: ['id'] };
const servers = {};
beforeAll(async () => {
  servers.postgres = await startPostgres();
  servers.mysql = await startMariaDb();
  servers.sqlite = await startSqlite();
});
afterAll(() => Promise.all(Object.values(servers).map((server) => server.stop())));

let tables = 0;

/** A table name that no other test has, and the means to run on it. The password comes as a secret would. */
function place(kind: string, engine: string, name: string, more = {}) {
  const table = `${name}_${++tables}`;
  const settings = Object.entries({ ...servers[kind].settings, table, ...more });
  const variables = Object.fromEntries(settings.map(([key, value]) => [`DB_${key}`, value]));
  const overrides = settings.map(([key]) => `datasets.${name}.${key}=\${oc.env:DB_${key}}`);
  overrides.push(`engine.extension_dir=${extensionDir()}`);
  const run = (options = {}) => testSession({ engine, overrides, variables, ...options });
  return { table, run, overrides, variables, sql: (text) => servers[kind].sql(text.replaceAll('$table', table)) };
}

const KINDS = ['postgres', 'mysql', 'sqlite'];
const PAIRS = ['duckdb', 'spark'].flatMap((engine) => KINDS.map((kind) => [kind, engine]));

describe.each(PAIRS)('%s on %s', (kind, engine) => {
  const at = (name, more) => place(kind, engine, name, more);
  const writer =
    (session, dataset = sales()) =>
    (options, ...rows) =>
      session.write(dataset, frame(session, dataset.schema, ...rows), options);

  // The SQL that a database gets is the same on both engines, so Spark repeats only what goes through its own hands.
  const embeddedTest = engine === 'duckdb' ? test : Object.assign(() => {}, { each: () => () => {} });
  const unlessRelayed = kind === 'sqlite' ? embeddedTest : test;

  if (engine === 'duckdb') tableContract((name) => at(name).run);

  test('times, decimals and text that is not ASCII survive, in a new table and in an old one', async () => {
    const width = Object.keys(everyType).indexOf('list');
    const schema = Object.fromEntries(Object.entries(everyType).slice(0, width));
    const all = defineDataset({ name: 'all', schema });
    const rows = everyValue.map((row) => row.slice(0, width));
    if (kind !== 'postgres') rows[2].splice(5, 2, Math.fround(1.2345678), 0.1 + 0.2);
    const { run, sql } = at('all');
    const { session } = await run();
    for (const options of engine === 'duckdb' ? [{}, {}, MERGE] : [{}, MERGE]) {
      await writer(session, all)(options, ...rows);
      expect(await stored(session, all)).toEqual(rows);
    }
    expect(sql('SELECT money, "at", wall FROM $table WHERE id = 1;')).toEqual([
      `1234567890123456789012345678901234.5678|2024-03-10 01:02:03.123456${kind === 'postgres' ? '+00' : ''}|2024-03-10 02:30:00.000001`,
    ]);
  });

  unlessRelayed(
    "a write is one transaction, and keeps the table's keys, indexes, grants and other columns",
    async () => {
      const { run, sql } = at('sales');
      sql(`CREATE TABLE $table (ID integer PRIMARY KEY, amount integer CHECK (amount >= 0), dt date, note varchar(9) DEFAULT 'new');
      CREATE INDEX $table_by_day ON $table (dt); INSERT INTO $table VALUES (1, 10, '${D1}', 'old');`);
      if (kind === 'postgres') sql('GRANT SELECT ON $table TO PUBLIC');
      const definition = () =>
        sql(
          {
            postgres: '\\d $table\n\\dp $table\n\\di $table*',
            mysql: 'SHOW CREATE TABLE $table',
            sqlite: '.schema $table',
          }[kind],
        );
      const before = definition();
      const write = writer((await run()).session);
      const rows = () => sql('SELECT * FROM $table ORDER BY id;');

      await expect(write({}, [2, 20, D1], [2, 21, D1])).rejects.toSatisfy(refusal(65, 'is as it was'));
      await expect(write(MERGE, [1, 11, D1], [2, -1, D1])).rejects.toSatisfy(refusal(65, 'is as it was'));
      expect(rows()).toEqual([`1|10|${D1}|old`]);
      await write(MERGE, [1, 11, D1], [2, 20, D1]);
      expect(rows()).toEqual([`1|11|${D1}|old`, `2|20|${D1}|new`]);
      await write({ mode: 'overwrite' }, [3, 30, D1]);
      await write({ mode: 'append' }, [4, 40, D1]);
      expect(rows()).toEqual([`3|30|${D1}|new`, `4|40|${D1}|new`]);
      expect(definition()).toEqual(before);
      const names =
        kind === 'sqlite' ? 'SELECT name FROM sqlite_master;' : 'SELECT table_name FROM information_schema.tables';
      expect(sql(names).filter((name) => name.startsWith('submit_staging'))).toEqual([]);
    },
  );

  unlessRelayed("filters and columns are pushed down, and the database's collation changes no result", async () => {
    const { run, sql, table } = at('people');
    const collation = { postgres: 'COLLATE "und-x-icu"', mysql: 'CHARACTER SET latin1', sqlite: 'COLLATE NOCASE' }[
      kind
    ];
    sql(`CREATE TABLE $table (id bigint, name varchar(9) ${collation}, unused integer);
      INSERT INTO $table VALUES (1, 'a', 0), (2, 'A', 0), (3, 'B', 0), (4, 'a ', 0), (5, 'é', 0), (6, NULL, 0);`);
    const people = defineDataset({ name: 'people', schema: { id: t.int, name: t.string, unused: t.int } });
    const { session } = await run();
    const ids = async (test) =>
      (await session.read(people).filter(test).select('id').orderBy('id').collect()).map(({ id }) => id);
    expect(await ids((c) => c.name.eq('a'))).toEqual([1]);
    expect(await ids((c) => c.name.ne('a'))).toEqual([2, 3, 4, 5]);
    expect(await ids((c) => c.name.lt('a'))).toEqual([2, 3]);
    expect(await ids((c) => c.name.isin('é', '😀'))).toEqual([5]);

    // A row that could not be read shows that the database never sent it, and a column likewise.
    sql(`INSERT INTO $table VALUES (9999999999, 'z', 0);`);
    expect(await ids((c) => c.id.lte(2).and(c.name.isNotNull()))).toEqual([1, 2]);
    await expect(ids((c) => c.id.gte(2))).rejects.toSatisfy(refusal(65, /'id'.*holds: 9999999999/));
    if (kind === 'sqlite') return;
    const sent = readFileSync(servers[kind].log, 'utf8')
      .split('\n')
      .filter((line) => line.includes(table) && line.includes('<= (2)'));
    expect(sent.length).toBeGreaterThan(0);
    expect(sent.filter((line) => line.includes('unused'))).toEqual([]);
  });

  embeddedTest('a query is read like a table, and its own types become the declared ones', async () => {
    const query = "SELECT 7 AS id, 2.50 AS price, 1 AS flag, '2024-02-29' AS born, 3.00 AS whole; ";
    const schema = { id: t.bigint, price: t.decimal(5, 1), flag: t.boolean, born: t.date, whole: t.int };
    const found = defineDataset({ name: 'found', schema });
    const { session } = await at('found', { query }).run();
    expect(await stored(session, found)).toEqual([[7n, '2.5', true, '2024-02-29', 3]]);
    await expect(session.write(found, session.read(found))).rejects.toSatisfy(refusal(2, 'is a query'));
  });

  embeddedTest('a value that a column would round is refused', async () => {
    const { run, sql } = at('prices');
    const types = {
      postgres: 'numeric(30,2), at timestamp(0)',
      mysql: 'decimal(30,2), at datetime',
      sqlite: 'numeric, at text',
    };
    sql(`CREATE TABLE $table (price ${types[kind]});`);
    const prices = defineDataset({ name: 'prices', schema: { price: t.decimal(30, 4), at: t.timestamp } });
    const { session } = await run();
    const write = writer(session, prices);
    await expect(write({}, ['1234567890123456.7891', null])).rejects.toSatisfy(refusal(65, "'price'"));
    if (kind !== 'sqlite') await expect(write({}, ['1', `${D1}T00:00:00.5Z`])).rejects.toSatisfy(refusal(65, "'at'"));
    await write({}, ['9.95', `${D1}T00:00:01Z`]);
    expect(await stored(session, prices)).toEqual([['9.9500', `${D1}T00:00:01Z`]]);
  });

  embeddedTest.each([
    ['merge', { ...MERGE, update: { amount: 'sum' } }, 75, [[1, 15, D1]]],
    [
      'fail_if_present',
      { mode: 'fail_if_present', window: { start: new Date('2024-03-11'), end: new Date('2024-03-12') } },
      75,
      [
        [1, 10, D1],
        [1, 5, '2024-03-11'],
      ],
    ],
  ])('of two writers that %s from the same rows, the second exits 75', async (_, options, code, expected) => {
    const { run } = at('sales');
    const rival = (await run({ job: 'rival' })).session;
    await writer(rival)({}, [1, 10, D1]);
    const row = [1, 5, expected.at(-1)[2]];
    const racing = async (dataset) => {
      const storage = await storageOf(dataset);
      return { ...storage, stage: (...args) => storage.stage(...args).finally(() => writer(rival)(options, row)) };
    };
    await expect(writer((await run({ storageOf: racing })).session)(options, row)).rejects.toSatisfy(
      refusal(code, 'Another writer'),
    );
    expect(await stored(rival, sales())).toEqual(expect.arrayContaining(expected));
    expect(await stored(rival, sales())).toHaveLength(expected.length);
  });

  test('adults gives the same rows from a table as from a file', async () => {
    const { sql, overrides, variables } = at('users', { url: `jdbc:${servers[kind].settings.url}` });
    sql(`CREATE TABLE $table (first_name text, last_name text, age integer);
      INSERT INTO $table VALUES ('José', 'Núñez', 18), ('Mei', '李', 64), ('Tom', 'Young', 17), ('No', 'Age', NULL);`);
    const csv = 'first_name,last_name,age\nJosé,Núñez,18\nMei,李,64\nTom,Young,17\nNo,Age,\n';
    for (const [files, more] of [
      [{ 'users/users.csv': csv }, []],
      [{}, overrides],
    ]) {
      const root = tempFolder(files);
      const args = ['--job', 'adults', '--json', ...engineArguments(engine), ...more];
      const result = await runSubmit(args, { env: { DATA_ROOT: root, ...variables } });
      expect(recordOf(result).status, result.stderr).toBe('succeeded');
      expect(result.stdout + result.stderr).not.toContain(PASSWORD.slice(0, 5));
      expect(await stored((await testSession({ root, engine: 'duckdb' })).session, adults)).toEqual([
        ['José Núñez', 18],
        ['Mei 李', 64],
      ]);
    }
  });

  if (kind === 'sqlite') return;

  test('a wrong password exits 2 and is not shown, and a server that is down exits 75', async () => {
    const count = async (more) => (await at('sales', more).run()).session.read(sales()).count();
    await expect(count({ password: 'not-the-password' })).rejects.toSatisfy(
      (error) => refusal(2, 'Access to the database')(error) && !error.message.includes('not-the-password'),
    );
    const url = servers[kind].settings.url.replace(/:\d+/, `:${await freePort()}`);
    await expect(count({ url })).rejects.toSatisfy(refusal(75, 'Could not reach'));
  });
});

test.each(KINDS)(
  'overwrites of one %s table at once leave the rows of one, which one query can read thrice',
  async (kind) => {
    const { run, sql } = place(kind, 'duckdb', 'sales');
    sql('CREATE TABLE $table (id integer, amount integer, dt date);');
    const sessions = await Promise.all([0, 1, 2].map(() => run()));
    const writes = sessions.map(({ session }, amount) => {
      const rows = Array.from({ length: 3000 }, (_, id) => [id, amount, D1]);
      return session.write(sales(), frame(session, sale, ...rows)).then(
        () => 0,
        (error) => (error.exitCode === 75 ? 75 : error),
      );
    });
    const codes = await Promise.all(writes);
    expect(codes).toContain(0);
    expect(codes.filter((code) => code !== 0 && code !== 75)).toEqual([]);
    expect(sql('SELECT count(*), count(DISTINCT amount) FROM $table;')).toEqual(['3000|1']);

    const [{ session }] = sessions;
    const ids = () => session.read(sales()).select('id');
    expect(await ids().join(ids(), 'id').unionByName(ids()).count()).toBe(6000);
  },
);

test.each(['duckdb', 'spark'])("PostgreSQL's own types are read and written without loss on %s", async (engine) => {
  const { run, sql } = place('postgres', engine, 'own');
  sql(`CREATE TYPE $table_mood AS ENUM ('ok', 'sad');
    CREATE TABLE $table (id uuid PRIMARY KEY, amount numeric, facts jsonb, mood $table_mood, tags text[], code char(3));`);
  const schema = {
    id: t.string,
    amount: t.decimal(38, 20),
    facts: t.string,
    mood: t.string,
    tags: t.array(t.string),
    code: t.string,
  };
  const own = defineDataset({ name: 'own', schema });
  const row = [
    'bac0c4d9-dab6-42c1-b07a-e1a5ed59645b',
    '1.23456789012345678901',
    '{"a": 1}',
    'ok',
    ['x,"y"', null],
    'abc',
  ];
  const { session } = await run();
  for (const options of [{}, MERGE]) await session.write(own, frame(session, schema, row), options);
  expect(await stored(session, own)).toEqual([row]);
  expect(
    await session
      .read(own)
      .filter((c) => c.id.eq('no uuid'))
      .count(),
  ).toBe(0);
  await expect(session.write(own, frame(session, schema, row.with(5, 'abcd')))).rejects.toSatisfy(
    refusal(65, 'too long'),
  );
});

test('a MySQL table without transactions is not written to', async () => {
  const { run, sql } = place('mysql', 'duckdb', 'sales');
  sql('CREATE TABLE $table (id integer, amount integer, dt date) ENGINE = MyISAM');
  const { session } = await run();
  await expect(session.write(sales(), frame(session, sale))).rejects.toSatisfy(refusal(2, 'MyISAM'));
});
