import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openDriver } from '../../../dependencies/engines/duckdb/driver.ts';
import { BadDataError } from '../../../dependencies/errors/errors.ts';
import { silentLogger } from '../../../dependencies/logs/logger.ts';
import { parseSchema } from '../../../dependencies/plan/ddl.ts';
import { everyType, sampleRows } from '../../arrow/values.ts';

const defaults = { type: 'duckdb', remote: null, threads: null, memory_limit: null, extension_dir: null, conf: {} };

async function open(settings = {}, options = {}) {
  const signal = new AbortController().signal;
  const base = { label: 'test', logger: silentLogger, progress: () => {}, signal };
  const driver = await openDriver({ ...base, settings: { ...defaults, ...settings }, ...options });
  onTestFinished(() => driver.close());
  return driver;
}

async function collect(driver, plan) {
  const rows = [];
  for await (const batch of driver.rows(plan)) rows.push(...batch);
  return rows;
}

const native = (sql: string) => ({ kind: 'native', schema: parseSchema('i bigint'), sql });
const ENDLESS = 'SELECT sum(hash(i)) AS i FROM range(1000000000000) t(i)';

describe('values', () => {
  it('come back as they went in, for every type and across chunks', async () => {
    const rows = sampleRows(everyType, 2100);
    expect(await collect(await open(), { kind: 'rows', schema: everyType, rows })).toEqual(rows);
  });

  it('keep a leading byte order mark, a NUL and a field named __proto__', async () => {
    const schema = parseSchema('s string, m map<string,string>, r struct<`__proto__`:string>');
    const rows = [['\uFEFFa\0b', new Map([['\uFEFF', '\uFEFF']]), JSON.parse('{"__proto__":"\uFEFF"}')]];
    const [row] = await collect(await open(), { kind: 'rows', schema, rows });
    expect(row.slice(0, 2)).toEqual(rows[0].slice(0, 2));
    expect(Object.entries(row[2])).toEqual([['__proto__', '\uFEFF']]);
  });

  it('are refused by name where JavaScript has no such date', async () => {
    await expect((await open()).execute("SELECT 'infinity'::DATE")).rejects.toThrow('infinite');
  });
});

describe('a stream', () => {
  it('yields its first rows before the query has computed the rest', async () => {
    const driver = await open();
    for await (const batch of driver.rows(native('SELECT i FROM range(1000000000000) t(i)'))) {
      expect(batch[0]).toEqual([0n]);
      break;
    }
    expect(await driver.execute('SELECT 1')).toEqual([[1]]);
  });

  it('fails with the cause when the error comes after its first rows', async () => {
    const late = native("SELECT if(i = 400000, error('[BAD_DATA] late'), i) AS i FROM range(500000) t(i)");
    await expect(collect(await open(), late)).rejects.toMatchObject({ message: 'late', exitCode: 65 });
  });

  it('loses no row while other calls overlap it', async () => {
    const driver = await open();
    let count = 0;
    for await (const batch of driver.rows(native('SELECT i FROM range(10000) t(i)'))) {
      count += batch.length;
      expect(await Promise.all([driver.execute('SELECT 1'), driver.execute('SELECT 2')])).toEqual([[[1]], [[2]]]);
    }
    expect(count).toBe(10000);
  });
});

describe('stopping', () => {
  it('reports progress, then rejects with the reason of the signal', async () => {
    const controller = new AbortController();
    const reason = new Error('stopped');
    const driver = await open({}, { signal: controller.signal, progress: () => controller.abort(reason) });
    const results = await Promise.allSettled([driver.execute(ENDLESS), collect(driver, native(ENDLESS))]);
    expect(results.map((result) => result.reason)).toEqual([reason, reason]);
    await expect(driver.execute('SELECT 1')).rejects.toBe(reason);
  });

  it('reports how far a scan has come', async () => {
    const controller = new AbortController();
    const progress = (fraction) => fraction === undefined || controller.abort(fraction);
    const driver = await open(
      { threads: 1 },
      { signal: controller.signal, progress: (part) => scanning && progress(part) },
    );
    let scanning = false;
    await driver.execute('CREATE TABLE t AS FROM range(3000000) t(i)');
    scanning = true;
    const slow = native('SELECT sum(list_sum(range(i, i + 2000))) AS i FROM t');
    const fraction = await collect(driver, slow).catch((reason) => reason);
    expect(fraction).toBeGreaterThan(0);
    expect(fraction).toBeLessThan(1);
  });

  it('never passes a cancelled stream for a whole one', async () => {
    const controller = new AbortController();
    const driver = await open({}, { signal: controller.signal });
    const read = async () => {
      for await (const _ of driver.rows(native('SELECT i FROM range(1000000000000) t(i)'))) controller.abort('stop');
    };
    await expect(read()).rejects.toBe('stop');
  });

  it('cancels what is still running when it closes', async () => {
    const driver = await open();
    const running = expect(driver.execute(ENDLESS)).rejects.toThrow('The session is closed');
    await driver.execute('SELECT 1');
    await driver.close();
    await running;
  });
});

describe('settings', () => {
  const setting = (name: string) => `SELECT current_setting('${name}')`;

  it("reach each connection, and Spark's keys are ignored", async () => {
    const conf = { 'spark.sql.shuffle.partitions': 2, max_temp_directory_size: '1GiB', progress_bar_time: 77 };
    const driver = await open({ threads: 1, conf });
    const names = [
      'threads',
      'max_temp_directory_size',
      'progress_bar_time',
      'TimeZone',
      'autoinstall_known_extensions',
    ];
    const values = await Promise.all(names.map((name) => driver.execute(setting(name))));
    expect(values.flat(2).map(String)).toEqual(['1', '1.0 GiB', '77', 'UTC', 'false']);
  });

  it.each([
    [{ thread: 1 }, /engine.conf.thread.*threads/s],
    [{ TimeZone: 'Asia/Tokyo' }, /engine.conf.TimeZone cannot be set/],
  ])('refuse %o as wrong usage', async (conf, message) => {
    await expect(open({ conf })).rejects.toMatchObject({ exitCode: 2, message: expect.stringMatching(message) });
  });

  it('spill past the memory limit to a folder that goes when the session closes', async () => {
    const driver = await open({ memory_limit: 32 * 2 ** 20, threads: 1 });
    await driver.cache(native('SELECT hash(i) AS i FROM range(8000000) t(i)'));
    const [[folder]] = await driver.execute(setting('temp_directory'));
    expect(readdirSync(folder)).not.toEqual([]);
    await driver.close();
    expect(existsSync(folder)).toBe(false);
  });
});

describe('errors', () => {
  it.each([
    ["error('[DIVIDE_BY_ZERO] no')", 'DIVIDE_BY_ZERO'],
    ['2147483647 + 1', 'ARITHMETIC_OVERFLOW'],
    ['300::TINYINT', 'CAST_OVERFLOW'],
    ["'a'::INT", 'CAST_INVALID_INPUT'],
    ['1e3::DECIMAL(2,1)', 'NUMERIC_VALUE_OUT_OF_RANGE'],
  ])("give %s Spark's class and quote no SQL", async (sql, errorClass) => {
    const message = expect.not.stringContaining('SELECT');
    await expect((await open()).execute(`SELECT ${sql}`)).rejects.toMatchObject({ errorClass, message });
  });

  it('can be explained by the part that wrote the SQL', async () => {
    const driver = await open();
    driver.translateErrors((message) => (message.includes("'a'") ? new BadDataError('mine') : undefined));
    await expect(driver.execute("SELECT 'a'::INT")).rejects.toMatchObject({ message: 'mine', exitCode: 65 });
  });

  it('roll back an open transaction', async () => {
    const driver = await open();
    await driver.execute('CREATE TABLE t (i INT)');
    await expect(driver.execute("BEGIN; INSERT INTO t VALUES (1); SELECT error('no'); COMMIT")).rejects.toThrow('no');
    expect(await driver.execute('SELECT * FROM t')).toEqual([]);
  });
});
