import { randomUUID } from 'node:crypto';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseAddress } from '../../../dependencies/engines/spark/connect/address.ts';
import { RemoteSession } from '../../../dependencies/engines/spark/connect/session.ts';
import { openDriver } from '../../../dependencies/engines/spark/driver.ts';
import { nativeRelation, rowsRelation } from '../../../dependencies/plan/builders.ts';
import { parseSchema } from '../../../dependencies/plan/ddl.ts';
import { everyType, sampleRows } from '../../arrow/values.ts';
import { tempFolder } from '../../support/folders.ts';
import { engineOptions, sparkPort, startFaultyProxy } from '../../support/spark.ts';

const shared = `sc://127.0.0.1:${sparkPort()}`;
const SLOW = "SELECT java_method('java.lang.Thread', 'sleep', 100L) AS x FROM range(0, 6000, 1, 1)";

async function testDriver(remote = shared, options = {}) {
  const driver = await openDriver(engineOptions(remote, options));
  onTestFinished(() => driver.close());
  return driver;
}

const rowsOf = async (driver, plan) => driver.execute(await driver.prepare(plan));

test('rows of each type go up, into the cache and down again unchanged', async () => {
  const driver = await testDriver();
  const plan = rowsRelation(everyType, sampleRows(everyType, 100));

  expect(await driver.describe(await driver.prepare(plan))).toEqual(everyType);
  expect(await rowsOf(driver, await driver.cache(plan))).toEqual(plan.rows);
});

test('more rows than one message holds go up in order', async () => {
  const rows = Array.from({ length: 70_000 }, (_, id) => [id]);
  expect((await rowsOf(await testDriver(), rowsRelation(parseSchema('id int'), rows))).join()).toBe(rows.join());
});

test("a source's view can show which file each row came from", async () => {
  const driver = await testDriver();
  const paths = [driver.locate(tempFolder({ 'a.json': '{"id": 1}' }))];
  const view = await driver.load({
    format: 'json',
    schema: 'id int',
    paths,
    select: ['*', '_metadata.file_name AS f'],
  });
  expect(await driver.execute(`SELECT id, f FROM ${view}`)).toEqual([[1, 'a.json']]);
});

test('engine.conf reaches the session, and a setting that only the server can take is refused', async () => {
  const driver = await testDriver(shared, { conf: { 'spark.sql.shuffle.partitions': 7 } });

  expect(await driver.getConf('spark.sql.shuffle.partitions')).toBe('7');
  await expect(testDriver(shared, { conf: { 'spark.executor.memory': '1g' } })).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringContaining('Set it where the Connect server starts'),
  });
});

test("an error has Spark's class and message, and nothing of the JVM", async () => {
  const driver = await testDriver();
  const path = driver.locate(tempFolder());

  await expect(
    driver.write({ rows: 'SELECT 1 / id AS x FROM range(2)', format: 'json', mode: 'append', path }),
  ).rejects.toMatchObject({
    errorClass: 'DIVIDE_BY_ZERO',
    message: '[DIVIDE_BY_ZERO] Division by zero. Use `try_divide` to tolerate divisor being 0 and return NULL instead.',
  });
  await expect(driver.describe("SELECT INTERVAL '1' DAY AS wait")).rejects.toThrow("Column 'wait' holds a type");
});

test('a long query reports progress, and rejects with the reason for which it is stopped', async () => {
  const stop = new AbortController();
  const progress = vi.fn((fraction) => fraction === undefined || stop.abort(new Error('enough')));
  const driver = await testDriver(shared, { signal: stop.signal, progress });

  await expect(driver.execute(SLOW)).rejects.toThrow('enough');
  expect(progress).toHaveBeenCalledWith(0);
});

describe('when the connection is cut', () => {
  test('in the middle of a result, no row is lost or doubled', async () => {
    const proxy = await startFaultyProxy();
    const driver = await testDriver(proxy.remote);
    let passed = 0;
    proxy.cutsAt = (direction, bytes) => {
      if (direction === 'down') passed += bytes.length;
      return passed > (proxy.cuts + 1) * 900_000;
    };

    let next = 0n;
    for await (const rows of driver.rows(nativeRelation(parseSchema('id bigint'), 'SELECT * FROM range(500000)'))) {
      for (const [id] of rows) if (id !== next++) expect.fail(`Row ${id} came in place of ${next - 1n}`);
    }

    expect(next).toBe(500_000n);
    expect(proxy.cuts).toBeGreaterThanOrEqual(4);
  });

  test.each([
    ['before Spark has the request', (direction, bytes) => direction === 'up' && bytes.includes('range(10)')],
    ['before its first answer arrives', (direction, bytes) => direction === 'down' && bytes.length > 100],
  ])('%s, an append happens once', async (_when, cutsAt) => {
    const proxy = await startFaultyProxy();
    const driver = await testDriver(proxy.remote);
    const path = driver.locate(tempFolder());
    proxy.cutsAt = (...piece) => proxy.cuts === 0 && cutsAt(...piece);

    const written = await driver.write({
      rows: 'SELECT * FROM range(10)',
      format: 'json',
      mode: 'append',
      path,
      countRows: true,
    });

    expect([proxy.cuts, written.rowCount]).toEqual([1, 10]);
    const view = await driver.load({ format: 'json', schema: 'id bigint', paths: [path] });
    expect(await driver.execute(`SELECT count(*) FROM ${view}`)).toEqual([[10n]]);
  });

  test('for good, the run is to be tried later', async () => {
    const proxy = await startFaultyProxy();
    const patience = { answer: 30_000, connect: 1000, reconnect: 500 };
    const session = await RemoteSession.open(parseAddress(proxy.remote), engineOptions(proxy.remote), patience);
    onTestFinished(() => session.close());
    proxy.cutsAt = () => true;

    await expect(session.execute({ root: { sql: { query: 'SELECT 1' } } }).next()).rejects.toMatchObject({
      exitCode: 75,
      message: expect.stringContaining('Lost the connection to Spark'),
    });
  });
});

describe('a session', () => {
  test('of its own is released at the end, and work in a lost one is to be tried later', async () => {
    const proxy = await startFaultyProxy();
    let id: string | undefined;
    proxy.cutsAt = (_, bytes) => {
      id ??= /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/.exec(bytes.toString('latin1'))?.[0];
      return false;
    };
    const owner = await testDriver(proxy.remote);
    const guest = await testDriver(`${shared}/;session_id=${id}`);
    expect(await guest.execute('SELECT 1')).toEqual([[1]]);

    await owner.close();

    await expect(guest.execute('SELECT 1')).rejects.toMatchObject({ exitCode: 75 });
  });

  test('that the address names outlives the run', async () => {
    const remote = `${shared}/;session_id=${randomUUID()}`;
    const first = await testDriver(remote);
    await first.setConf({ 'kept.setting': 'yes' });
    await first.close();

    expect(await (await testDriver(remote)).getConf('kept.setting')).toBe('yes');
  });
});
