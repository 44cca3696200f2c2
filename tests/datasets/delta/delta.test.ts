import { existsSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodePath, fileKey, locationOf } from '../../../dependencies/datasets/delta/actions.ts';
import { logFile } from '../../../dependencies/datasets/delta/log.ts';
import { replay } from '../../../dependencies/datasets/delta/snapshot.ts';
import { defineDataset, t } from '../../../dependencies/index.ts';
import { tempFolder, writeFiles } from '../../support/folders.ts';
import { testSession } from '../../support/session.ts';
import { tableContract } from '../../support/table_contract.ts';
import { day, everyType, everyValue, frame, refusal, sale, sales, stored } from '../../support/writing.ts';

const [D1, D2] = ['2024-03-10', '2024-03-11'];
const table = sales({ format: 'delta' });

async function withTable(...rows) {
  const { session, root, logs } = await testSession();
  const folder = join(root, 'sales');
  const write = (options, ...more) => session.write(table, frame(session, sale, ...more), options);
  const actions = (version) => readFileSync(logFile(folder, version), 'utf8').trim().split('\n').map(JSON.parse);
  const commit = (version, ...added) =>
    writeFileSync(logFile(folder, version), added.map((one) => JSON.stringify(one)).join('\n'));
  const files = () => readdirSync(folder, { recursive: true }).filter((name) => /part-.*parquet$/.test(name));
  await write({ mode: 'overwrite' }, ...rows);
  const ids = async (own = session) => (await stored(own, table)).map(([id]) => id);
  const metaData = actions(0).find((action) => action.metaData).metaData;
  return { session, root, logs, folder, write, actions, commit, files, ids, metaData };
}

tableContract((name) => {
  const root = tempFolder();
  return () => testSession({ root, overrides: [`datasets.${name}.format=delta`] });
});

test('every type comes back as it was written, from a folder whose name looks like a pattern', async () => {
  const schema = Object.fromEntries(Object.entries(everyType).map(([name, type]) => [name.replace(/\W/g, ''), type]));
  const all = defineDataset({ name: 'all', format: 'delta', schema });
  const { session } = await testSession({ overrides: ["datasets.all.path='a[1]*/100% é'"] });
  await session.write(all, frame(session, schema, ...everyValue));
  expect(await stored(session, all)).toEqual(everyValue);
  const odd = defineDataset({ name: 'odd', format: 'delta', schema: { 'a b': t.int } });
  await expect(session.write(odd, frame(session, odd.schema))).rejects.toSatisfy(refusal(2, "cannot be called 'a b'"));
});

test('a merge and a window remove only the files that they touch, and delete none', async () => {
  const { write, actions, files } = await withTable([1, 10, D1], [2, 20, D2]);
  await write({ mode: 'append' }, [3, 30, D1]);
  const removed = (version) => actions(version).flatMap(({ remove }) => remove?.path ?? []);
  await write({ mode: 'merge', keys: ['id'] }, [3, 31, D1]);
  expect(removed(2)).toEqual([actions(1).find(({ add }) => add).add.path]);
  await write({ window: day(D2) }, [4, 40, D2]);
  expect(removed(3)).toEqual([expect.stringContaining(`dt=${D2}/`)]);
  expect(files()).toHaveLength(5);
});

test('statistics bound each value, and leave out personal columns and NaN', async () => {
  const schema = { big: t.bigint, at: t.timestamp, rate: t.double, part: t.decimal(3, 3), email: t.string };
  const facts = defineDataset({ name: 'facts', format: 'delta', schema, personal: ['email'] });
  const { session, root } = await testSession();
  const rows = [
    [9007199254740993n, '2024-03-10T00:00:00.001999Z', 1, '-0.500', 'a@example.com'],
    [null, '2024-03-10T00:00:00.002001Z', Number.NaN, '0.250', null],
  ];
  await session.write(facts, frame(session, schema, ...rows));
  const lines = readFileSync(logFile(join(root, 'facts'), 0), 'utf8')
    .trim()
    .split('\n');
  expect(JSON.parse(lines.at(-1)).add.stats).toBe(
    '{"numRecords":2,"minValues":{"big":9007199254740993,"at":"2024-03-10T00:00:00.001Z","part":-0.500},' +
      '"maxValues":{"big":9007199254740993,"at":"2024-03-10T00:00:00.003Z","part":0.250},' +
      '"nullCount":{"big":1,"at":0,"rate":0,"part":0}}',
  );
});

test('a new column is added, and a merge keeps the columns that its declaration lacks', async () => {
  const { session, write, logs } = await withTable([1, 10, D1]);
  const wider = sales({ format: 'delta', schema: { ...sale, note: t.string } });
  expect(await stored(session, wider)).toEqual([[1, 10, D1, null]]);
  expect(logs.some(({ message }) => message.includes("lacks 'note'"))).toBe(true);
  await session.write(wider, frame(session, wider.schema, [2, 20, D1, 'b'], [3, 30, D1, 'c']), { mode: 'append' });
  await write({ mode: 'merge', keys: ['id'] }, [2, 21, D1], [4, 40, D1]);
  expect(await stored(session, wider)).toEqual([
    [1, 10, D1, null],
    [2, 21, D1, 'b'],
    [3, 30, D1, 'c'],
    [4, 40, D1, null],
  ]);
  const changed = sales({ format: 'delta', schema: { ...sale, amount: t.double } });
  await expect(session.write(changed, frame(session, changed.schema))).rejects.toSatisfy(
    refusal(2, 'is double, but int'),
  );
});

test('a value that its declared type cannot hold is an error', async () => {
  const { session } = await withTable([1, 300, D1]);
  const narrow = sales({ format: 'delta', schema: { ...sale, amount: t.tinyint } });
  await expect(stored(session, narrow)).rejects.toSatisfy(refusal(65, /'amount'.*tinyint.*holds: 300/));
});

test('a window that was written with no rows is there', async () => {
  const { session, write } = await withTable();
  expect(await session.exists(table)).toBe(false);
  await write({});
  expect(await session.read(table).count()).toBe(0);
});

test('a checkpoint stands in for the commits before it, and any version that is left can be read', async () => {
  const { root, folder, write, commit, ids } = await withTable([0, 0, D1]);
  writeFileSync(logFile(folder, 1), '{"txn":{"appId":"stream","version":1710028800000000001}}\n');
  for (let id = 2; id <= 11; id++) await write({ mode: 'append', id: `${id}` }, [id, 0, D1]);
  const at = async (setting) => ids((await testSession({ root, overrides: [`datasets.sales.${setting}`] })).session);
  for (let version = 0; version <= 11; version++)
    utimesSync(logFile(folder, version), 0, new Date(2020, 0, 1 + 2 * version));
  expect(await at('version=3')).toEqual([0, 2, 3]);
  expect(await at('timestamp=2020-01-06')).toEqual([0, 2]);
  await expect(at('timestamp=2019-01-01')).rejects.toSatisfy(refusal(2, 'no version as of 2019-01-01'));

  for (let version = 0; version <= 10; version++) rmSync(logFile(folder, version));
  expect(await ids()).toHaveLength(11);
  expect((await write({ mode: 'append', id: '2' }, [2, 0, D1])).skipped).toBe(true);
  await expect(at('version=3')).rejects.toSatisfy(refusal(2, 'It has 10 to 11'));
  commit(13, { commitInfo: {} });
  await expect(ids()).rejects.toSatisfy(refusal(65, '00012.json is missing'));

  const { session } = await testSession();
  const checkpoint = logFile(folder, 10, 'checkpoint.parquet');
  const kept = await session.sql(`SELECT txn.version AS version FROM '${checkpoint}' WHERE txn.appId = 'stream'`);
  expect(await kept.collect()).toEqual([{ version: 1710028800000000001n }]);
});

describe('a rival that commits while a write is staged', () => {
  const MERGE = { mode: 'merge', keys: ['id'] };
  test.each([
    ['an append beside an append', { mode: 'append' }, { mode: 'append', id: 'rival' }, [5, 0, D1], [1, 2, 5]],
    ['the very same append', { mode: 'append' }, { mode: 'append' }, [2, 0, D1], [1, 2]],
    ['another window', {}, { window: day(D2) }, [5, 0, D2], [2, 5]],
    ['a merge of other keys', MERGE, MERGE, [5, 0, D1], [1, 2, 5]],
    ['an append to the window', {}, { mode: 'append' }, [5, 0, D1], 'conflict'],
    ['the same window', {}, {}, [5, 0, D1], 'conflict'],
    ['a merge of the same key', MERGE, MERGE, [2, 0, D1], 'conflict'],
  ])('%s', async (_, ours, theirs, row, expected) => {
    const { root, ids, files, actions } = await withTable([1, 0, D1]);
    const { storageOf } = await import('../../../dependencies/datasets/storages.ts');
    const rival = (await testSession({ root })).session;
    const { session } = await testSession({
      root,
      storageOf: async (dataset) => {
        const storage = await storageOf(dataset);
        const stage = (...args) =>
          storage.stage(...args).finally(() => rival.write(table, frame(rival, sale, row), theirs));
        return { ...storage, stage };
      },
    });
    const writing = session.write(table, frame(session, sale, [2, 0, D1]), ours);
    if (expected !== 'conflict') return expect(await writing.then(() => ids(rival))).toEqual(expected);
    await expect(writing).rejects.toSatisfy(refusal(75, 'Another writer changed'));
    expect(await ids(rival)).toContain(row[0]);
    expect(files()).toHaveLength([0, 1].flatMap(actions).filter(({ add }) => add).length);
  });

  test('an overwrite fails if the table changed since the run read it', async () => {
    const { session, root } = await withTable([1, 0, D1]);
    const read = session.read(table);
    await read.count();
    const rival = (await testSession({ root })).session;
    await rival.write(table, frame(rival, sale, [2, 0, D1]), { mode: 'append' });
    await expect(session.write(table, read)).rejects.toSatisfy(refusal(75, 'Another writer changed'));
  });
});

test('a feature that cannot be honoured is refused by name', async () => {
  const { write, commit, metaData, ids, session, folder } = await withTable([1, 0, D1]);
  const features = (readerFeatures, writerFeatures) => ({
    protocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures, writerFeatures },
  });
  const configured = (configuration) => ({ metaData: { ...metaData, configuration } });
  const [id, amount, dt] = JSON.parse(metaData.schemaString).fields;
  const withAmount = (more) => ({
    metaData: {
      ...metaData,
      schemaString: JSON.stringify({ type: 'struct', fields: [id, { ...amount, ...more }, dt] }),
    },
  });
  for (const [action, name] of [
    [features([], ['rowTracking']), 'rowTracking'],
    [configured({ 'delta.appendOnly': 'true' }), 'appendOnly'],
    [configured({ 'delta.enableChangeDataFeed': 'true' }), 'changeDataFeed'],
    [configured({ 'delta.constraints.positive': 'amount > 0' }), 'checkConstraints'],
    [withAmount({ metadata: { 'delta.invariants': '{}' } }), 'invariants'],
    [withAmount({ metadata: { 'delta.generationExpression': 'id' } }), 'generatedColumns'],
    [withAmount({ metadata: { 'delta.identity.start': 1 } }), 'identityColumns'],
  ]) {
    commit(1, action);
    await expect(write({ mode: 'merge', keys: ['id'] }, [1, 1, D1])).rejects.toSatisfy(refusal(2, name));
    expect(await ids()).toEqual([1]);
  }
  commit(1, withAmount({ nullable: false }));
  await expect(write({}, [1, null, D1])).rejects.toSatisfy(refusal(65, 'is NOT NULL'));
  commit(1, withAmount({ type: 'variant' }));
  await expect(session.read(table).count()).rejects.toSatisfy(refusal(2, 'variant'));
  commit(1, features(['catalogManaged'], ['catalogManaged']));
  await expect(ids()).rejects.toSatisfy(refusal(2, 'catalogManaged'));
  writeFileSync(logFile(folder, 1), '{"add":{"path"');
  await expect(ids()).rejects.toSatisfy(refusal(65, 'not a whole Delta log file'));
  expect(existsSync(logFile(folder, 2))).toBe(false);
});

test('a folder of plain files is not taken for an empty table', async () => {
  const { session, root } = await testSession();
  writeFiles(root, { [`sales/dt=${D1}/data.parquet`]: '' });
  await expect(session.read(table, { allowMissing: true }).count()).rejects.toSatisfy(refusal(2, 'is no Delta table'));
  await expect(session.write(table, frame(session, sale))).rejects.toSatisfy(refusal(2, 'is no Delta table'));
});

test('checks see the staged rows, and a failed one leaves no file', async () => {
  const { session, files, ids } = await withTable([1, 0, D1]);
  const checked = sales({ format: 'delta', checks: [{ unique: ['id'] }] });
  await expect(session.write(checked, frame(session, sale, [2, 0, D1], [2, 0, D1]))).rejects.toSatisfy(
    refusal(65, 'unique'),
  );
  expect([await ids(), files().length]).toEqual([[1], 1]);
});

test('a catalog table needs Spark', async () => {
  const { session } = await testSession({ overrides: ['datasets.sales.table=shop.sales'] });
  await expect(session.read(sales()).count()).rejects.toSatisfy(refusal(2, 'only engine=spark reaches'));
});

test('replaying a log gives the files that were added last, however their paths are escaped', () => {
  const start = { protocol: {}, metaData: {} };
  const step = fc.tuple(fc.boolean(), fc.constantFrom('a', 'p=é/b c', '50%/d', 'x:y+z'), fc.boolean());
  const property = fc.property(fc.array(step), fc.nat(), (steps, cut) => {
    const live = new Set();
    const commits = steps.map(([isAdded, name, isOurs]) => {
      live[isAdded ? 'add' : 'delete'](`/t/${name}`);
      return [{ [isAdded ? 'add' : 'remove']: { path: isOurs ? encodePath(name) : encodeURIComponent(name) } }];
    });
    const at = cut % (commits.length + 1);
    const place = { root: '/t', version: 0 };
    const { files, tombstones } = replay(
      replay(undefined, [[start], ...commits.slice(0, at)], place),
      commits.slice(at),
      place,
    );
    expect(new Set(Array.from(files.values(), ({ path }) => locationOf(path, '/t')))).toEqual(live);
    expect([...tombstones.values()].filter((file) => files.has(fileKey(file)))).toEqual([]);
  });
  fc.assert(property, { seed: 8 });
});
