import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { logFile } from '../../../dependencies/datasets/delta/log.ts';
import { defineDataset, t } from '../../../dependencies/index.ts';
import { recordOf, runSubmit } from '../../support/cli.ts';
import { tempFolder } from '../../support/folders.ts';
import { extensionDir } from '../../support/servers.ts';
import { testSession } from '../../support/session.ts';
import { mergeContract } from '../../support/table_contract.ts';
import {
  awkwardValues,
  day,
  everyType,
  everyValue,
  frame,
  refusal,
  sale,
  sales,
  stored,
} from '../../support/writing.ts';
import { deltalake } from './deltalake.ts';

const [D1, D2] = ['2024-03-10', '2024-03-11'];
const table = sales({ format: 'delta' });
const MERGE = { mode: 'merge', keys: ['id'] };

const embedded = (root, ...more) =>
  testSession({ root, engine: 'duckdb', overrides: [`engine.extension_dir=${extensionDir()}`, ...more] });
const onSpark = (root, ...overrides) => testSession({ root, engine: 'spark', overrides });
const sparkName = (root, name = 'sales') => `delta.\`${join(root, name)}\``;

/** Runs SQL on Spark with nothing of ours in between but the connection. */
async function sparkSql({ scope }, ...statements) {
  let rows;
  for (const sql of statements) rows = await scope.engine.driver.execute(sql);
  return rows;
}

async function writeEachMode(session) {
  const write = (options, ...rows) => session.write(table, frame(session, sale, ...rows), options);
  await write({ mode: 'overwrite' }, [1, 10, D1], [2, 20, D2]);
  await write({ mode: 'append' }, [3, 30, D1]);
  await write({ window: day(D2) }, [4, 40, D2]);
  await write(MERGE, [3, 31, D2], [5, 50, D1]);
}

const AFTER_EACH_MODE = [
  [1, 10, D1],
  [3, 31, D2],
  [4, 40, D2],
  [5, 50, D1],
];

test('deltalake and Spark read what the embedded engine wrote, also from its checkpoint and after a vacuum', async () => {
  const { session, root } = await embedded(tempFolder());
  const folder = join(root, 'sales');
  await writeEachMode(session);
  expect(await deltalake(folder, [['read'], ['read', ['amount', '=', 31]]])).toEqual([AFTER_EACH_MODE, [[3, 31, D2]]]);
  const spark = await onSpark(root);
  expect(await sparkSql(spark, `SELECT * FROM ${sparkName(root)} ORDER BY id`)).toEqual(AFTER_EACH_MODE);

  const more = [6, 7, 8, 9, 10, 11, 12].map((id) => [id, id, D1]);
  for (const row of more) await session.write(table, frame(session, sale, row), { mode: 'append' });
  for (let version = 0; version < 10; version++) rmSync(logFile(folder, version));
  const all = [...AFTER_EACH_MODE, ...more];
  expect(await deltalake(folder, [['vacuum'], ['read']])).toEqual([2, all]);
  expect(await sparkSql(spark, `SELECT * FROM ${sparkName(root)} ORDER BY id`)).toEqual(all);
  expect(await stored(session, table)).toEqual(all);
});

test('we read what deltalake wrote, and write after it', async () => {
  const { session, root } = await embedded(tempFolder());
  const folder = join(root, 'sales');
  await deltalake(folder, [
    [
      'overwrite',
      [
        [1, 10, D1],
        [2, 20, D2],
      ],
    ],
    ['append', [[3, 30, D1]]],
    ['overwrite', [[4, 40, D2]], `dt = '${D2}'`],
    ['checkpoint'],
    [
      'merge',
      [
        [3, 31, D2],
        [5, 50, D1],
      ],
    ],
  ]);
  for (const version of [0, 1]) rmSync(logFile(folder, version));
  expect(await stored(session, table)).toEqual(AFTER_EACH_MODE);
  await session.write(table, frame(session, sale, [1, 11, D1]), MERGE);
  expect(await deltalake(folder, [['read']])).toEqual([AFTER_EACH_MODE.with(0, [1, 11, D1])]);
});

test('the embedded engine and deltalake read what Spark wrote, and each engine knows the appends of the other', async () => {
  const spark = await onSpark(tempFolder());
  const { root } = spark;
  await writeEachMode(spark.session);
  const { session } = await embedded(root);
  expect(await stored(session, table)).toEqual(AFTER_EACH_MODE);
  expect(await deltalake(join(root, 'sales'), [['read']])).toEqual([AFTER_EACH_MODE]);

  const append = (own, row) => own.write(table, frame(own, sale, row), { mode: 'append' });
  expect((await append(session, [3, 30, D1])).skipped).toBe(true);
  expect((await append(session, [6, 60, D1])).skipped).toBe(false);
  expect((await append(spark.session, [6, 60, D1])).skipped).toBe(true);
  expect(await stored((await onSpark(root, 'datasets.sales.version=0')).session, table)).toEqual([
    [1, 10, D1],
    [2, 20, D2],
  ]);
  expect(await stored((await onSpark(root, 'datasets.sales.timestamp=2199-01-01')).session, table)).toHaveLength(5);
});

test('every type and awkward partition values pass between the engines, and statistics hide no row', async () => {
  const plain = Object.entries(everyType).map(([name, type]) => [name.replace(/\W/g, ''), type]);
  const schema = { ...Object.fromEntries(plain), part: t.string, instant: t.timestamp };
  const all = defineDataset({ name: 'all', format: 'delta', schema, partitionBy: { part: 'value', instant: 'value' } });
  const rows = awkwardValues.map((part, id) => [id, ...everyValue[id % 3].slice(1), part, '2024-03-10T01:02:03.500Z']);
  const root = tempFolder();
  const [{ session }, spark] = [await embedded(root), await onSpark(root)];
  await session.write(all, frame(session, schema, ...rows));
  expect(await stored(spark.session, all)).toEqual(rows);
  const tests = ['big = 9007199254740993', "at = '2024-03-10T01:02:03.123456Z'", "wall = '2024-03-10T02:30:00.000001'"];
  tests.push('money = 1234567890123456789012345678901234.5678', 'single = 1.5', 'real = 0.1', "`on` = '2024-02-29'");
  expect(await sparkSql(spark, `SELECT count(*) FROM ${sparkName(root, 'all')} WHERE ${tests.join(' AND ')}`)).toEqual([
    [4n],
  ]);

  // Spark refuses to write days before 1582 unless it is told which calendar their readers use.
  const modern = rows.filter(([id]) => id % 3 !== 2);
  await spark.session.write(all, frame(spark.session, schema, ...modern));
  expect(await stored(session, all)).toEqual(modern);
});

test('deletion vectors, column mapping and V2 checkpoints are read, and what they forbid is refused', async () => {
  const spark = await onSpark(tempFolder());
  const { root } = spark;
  const create = (name, properties, more = '') => `CREATE TABLE ${sparkName(root, name)} USING delta PARTITIONED BY (dt)
    TBLPROPERTIES (${properties}) AS SELECT /*+ COALESCE(1) */ *${more} FROM VALUES (1, 10, DATE '${D1}'), (2, 20, DATE '${D1}') t(id, amount, dt)`;
  const modern = [
    'enableDeletionVectors = true',
    "checkpointPolicy = 'v2'",
    'checkpointInterval = 1',
    'enableInCommitTimestamps = true',
  ];
  await sparkSql(
    spark,
    create('sales', modern.map((property) => `delta.${property}`).join(', ')),
    `DELETE FROM ${sparkName(root)} WHERE id = 1`,
    create('mapped', "delta.columnMapping.mode = 'name'", ", array(named_struct('size', amount)) AS parts"),
    `ALTER TABLE ${sparkName(root, 'mapped')} RENAME COLUMN amount TO total`,
  );
  rmSync(logFile(join(root, 'sales'), 0));
  expect(readdirSync(join(root, 'sales')).some((name) => name.startsWith('deletion_vector'))).toBe(true);
  const { session } = await embedded(root);
  const write = (dataset, options, ...rows) => session.write(dataset, frame(session, sale, ...rows), options);
  expect(await session.read(table).collect()).toEqual([{ id: 2, amount: 20, dt: D1 }]);
  await expect(write(table, MERGE, [2, 0, D1])).rejects.toSatisfy(refusal(2, 'deletionVectors'));
  await write(table, {}, [3, 30, D1]);
  expect(await sparkSql(spark, `SELECT * FROM ${sparkName(root)}`)).toEqual([[3, 30, D1]]);

  const schema = { id: t.int, total: t.int, dt: t.date, parts: t.array(t.struct({ size: t.int })) };
  const mapped = sales({ name: 'mapped', format: 'delta', schema });
  const large = session.read(mapped).filter((c) => c.total.gt(10));
  expect(await large.collect()).toEqual([{ id: 2, total: 20, dt: D1, parts: [{ size: 20 }] }]);
  await expect(session.write(mapped, large)).rejects.toSatisfy(refusal(2, 'columnMapping'));
});

test('submit show knows a Delta folder, outside any project', async () => {
  const { session, root } = await embedded(tempFolder());
  await writeEachMode(session);
  const shown = recordOf(await runSubmit(['show', 'sales', '--json'], { cwd: root }));
  expect(shown.row_count).toBe(4);
  expect(shown.schema.map(({ name, type }) => `${name} ${type}`)).toEqual(['id int', 'amount int', 'dt date']);
});

describe('on Spark', () => {
  mergeContract((name) => {
    const root = tempFolder();
    return () => onSpark(root, `datasets.${name}.format=delta`);
  });
});

describe("Spark's catalog", () => {
  async function inCatalog() {
    const root = tempFolder();
    const schema = `submit_${Math.random().toString(36).slice(2)}`;
    const spark = await onSpark(root, `datasets.sales.table=${schema}.sales`);
    await sparkSql(spark, `CREATE SCHEMA ${schema} LOCATION '${root}/warehouse'`);
    const write = (options, ...rows) => spark.session.write(sales(), frame(spark.session, sale, ...rows), options);
    return { spark, write, name: `${schema}.sales`, drop: () => sparkSql(spark, `DROP SCHEMA ${schema} CASCADE`) };
  }

  test('a plain table is made, has its windows replaced, and takes no append', async () => {
    const { spark, write, name, drop } = await inCatalog();
    expect(await spark.session.exists(sales())).toBe(false);
    await write({ mode: 'overwrite' }, [1, 10, D1], [2, 20, D2]);
    await write({}, [3, 30, D1]);
    expect(await stored(spark.session, sales())).toEqual([
      [2, 20, D2],
      [3, 30, D1],
    ]);
    await write({});
    expect(await sparkSql(spark, `SELECT * FROM ${name}`)).toEqual([[2, 20, D2]]);
    await expect(write({ mode: 'append' }, [4, 40, D1])).rejects.toSatisfy(refusal(2, 'USING delta'));
    await drop();
  });

  test('a Delta table takes every mode, and keeps its own columns and properties', async () => {
    const { spark, name, drop } = await inCatalog();
    const columns = 'ID bigint, amount int, dt date, note string';
    await sparkSql(spark, `CREATE TABLE ${name} (${columns}) USING delta TBLPROPERTIES (team = 'shop')`);
    await writeEachMode({ ...spark.session, write: (_, ...rest) => spark.session.write(sales(), ...rest) });
    expect(await stored(spark.session, sales())).toEqual(AFTER_EACH_MODE);
    expect(await sparkSql(spark, `SELECT max(ID), max(note) FROM ${name}`)).toEqual([[5n, null]]);
    expect(await sparkSql(spark, `SHOW TBLPROPERTIES ${name} (team)`)).toEqual([['team', 'shop']]);
    await drop();
  });
});
