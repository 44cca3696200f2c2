import 'job-submitter/vitest';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineDataset, t } from 'job-submitter';
import * as kit from 'job-submitter/testing';
import { describe, expect, it } from 'vitest';
import { users } from '../../ddl/users.ts';
import { checkout, tempFolder } from '../support/folders.ts';
import { testSession } from '../support/session.ts';

const { blackBox, inMemory, loadTestBed, readFixture, testConfig, testFrame } = kit;

const schema = { id: t.int, n: t.bigint };
const source = defineDataset({ name: 'source', schema, partitionBy: { dt: 'date' } });
const target = defineDataset({ name: 'target', schema, partitionBy: { dt: 'date' } });
const totals = defineDataset({ name: 'totals', schema });

/** A project whose job `a` is the function that a test gives. */
function scratch(files = {}) {
  const project = tempFolder({ 'jobs/a.ts': '', ...files });
  const memory = inMemory({ project });
  return { project, memory, run: (run, options = {}) => memory.run('a', { module: { run }, ...options }) };
}

it('has these public names', () => {
  expect(Object.keys(kit).sort().join(' ')).toBe(
    'assertFrameEqual assertSchemaEqual blackBox inMemory loadTestBed readFixture table testConfig testFrame testSession',
  );
});

describe('a run in memory', () => {
  it('replaces only its window, and leaves no file', async () => {
    const config = 'run: {lineage: {file: events.jsonl}, retries: 3}\nwindow: {lookback: 2}';
    const { project, memory, run } = scratch({ 'configs/config.yaml': config });
    memory.given(source, [{ id: 1 }]).given(target, '| dt | id |\n| 2023-12-31 | 8 |\n| 2024-01-01 | 9 |');

    const { reads } = await run((session) => session.write(target, session.read(source)));

    expect(reads).toEqual([{ dataset: 'source', partitions: ['dt=2024-01-01'], rows: 1 }]);
    expect(memory.partitions(target)).toEqual(['dt=2023-12-31', 'dt=2024-01-01']);
    await expect(memory.read(target)).toEqualFrame([{ id: 8 }, { id: 1 }]);
    expect(readdirSync(project).sort()).toEqual(['configs', 'jobs']);
    expect(() => memory.read(target, { partition: { dt: '2025-01-01' } })).toThrow('It has dt=2023-12-31, dt=2024');
    expect(() => memory.read(totals)).toThrow("No run has written dataset 'totals'");
  });

  it('appends and sums once for each window, as on disk', async () => {
    const { memory, run } = scratch();
    memory.given(totals, [{ id: 1, n: 10 }]);
    const job = async (session) => {
      const rows = session.createDataFrame([{ id: 1, n: 2 }], schema);
      await session.write(totals, rows, { mode: 'merge', keys: ['id'], update: { n: 'sum' } });
      await session.write(target, rows, { mode: 'append' });
    };

    expect((await run(job)).writes.map(({ mode, rows }) => `${mode} ${rows}`)).toEqual(['merge 1', 'append 1']);
    expect((await run(job)).writes.map(({ rows }) => rows)).toEqual([0, 0]);
    await run(job, { windowStart: '2024-01-02' });

    await expect(memory.read(totals)).toEqualFrame([{ id: 1, n: 14 }]);
    expect(await memory.read(target).count()).toBe(2);
    const again = (session) => session.write(target, session.read(target), { mode: 'fail_if_present' });
    await expect(run(again)).rejects.toThrow('already has data');
  });

  it('refuses a dataset that was not supplied, even if the job would go on without it', async () => {
    const { run } = scratch({ 'data/test/users/real.csv': 'first_name\nReal' });
    const jobs = [
      (session) => session.read(users).count(),
      (session) => session.read(users, { allowMissing: true }).count(),
      (session) => session.exists(users).catch(() => {}),
    ];
    for (const job of jobs) await expect(run(job)).rejects.toThrow("dataset 'users', which the test did not supply");
  });

  it("lets readFile see the project's files and no others", async () => {
    const csv = 'id\n1\nx\n';
    const { project, run } = scratch({ 'resources/a.csv': csv, 'data/test/a.csv': csv });
    const options = { schema: { id: t.int }, on_bad_rows: 'quarantine', max_bad_rows: '1' };
    const reading = (path) => run(async (session) => (await session.readFile(path, options)).count());

    expect((await reading('resources/a.csv')).reads).toMatchObject([{ rows: 1 }]);
    expect(readdirSync(join(project, 'data/test'))).toEqual(['a.csv']);
    for (const path of ['data/test/a.csv', join(tempFolder({ 'a.csv': csv }), 'a.csv')]) {
      await expect(reading(path)).rejects.toThrow("reads only the project's files");
    }
  });

  it('fails as a real run does, and then publishes nothing', async () => {
    const { memory, run } = scratch();
    const checked = defineDataset({ name: 'checked', schema, checks: [{ unique: ['id'] }] });
    const twice = testFrame(schema, [{ id: 1 }, { id: 1 }]);
    const both = (session) =>
      session.writeAll((group) => {
        group.write(target, twice);
        group.write(checked, twice);
      });

    await expect(run(both)).rejects.toMatchObject({ exitCode: 65 });
    await expect(run((session) => void session.write(target, twice))).rejects.toThrow('Is an await missing?');
    await expect(run(() => false)).rejects.toThrow('The job returned false');
    expect(memory.partitions(target)).toEqual([]);
  });

  it('refuses rows that cannot lie where they are given', () => {
    const given = (rows, partition) => () => inMemory().given(source, rows, { partition });
    expect(given([], { day: 1 })).toThrow("Unknown partition key 'day'");
    expect(given([{ dt: '2024-01-02' }], { dt: '2024-01-01' })).toThrow('Row 1 has dt=2024-01-02');
    expect(given([{ dt: '1/2/2024' }], {})).toThrow('2024-03-10');
  });
});

describe('a test bed', () => {
  const bedOf = (text, files = {}, name = 'bed.yaml') =>
    loadTestBed(join(tempFolder({ [name]: text, ...files }), name), { project: checkout });

  it('reads YAML, and lays each job its own keys over the test environment', async () => {
    const bed = await bedOf('data: {people: {file: a.csv, schema: users}}\nconfig: {min_age: 30, first_run: true}', {
      'a.csv': '\ufeffage;first_name;last_name\r\n36;Ada;\r\n',
    });

    await expect(bed.frame('people', users)).toEqualFrame([{ first_name: 'Ada', age: 36 }]);
    expect(await bed.config('adults')).toMatchObject({ min_age: 30, log: { level: 'warn' } });
    expect(await bed.config('adults', { config: { min_age: 40 } })).toMatchObject({ min_age: 40 });
    expect(() => bed.frame('peple')).toThrow("Did you mean 'people'?");
    expect(() => bed.frame('people', totals)).toThrow('another schema');
  });

  it('names each mistake, with its line', async () => {
    const text = '{"data": {\n"a": {"file": "a.csv", "schema": "page_view"},\n"b": {"flie": "a.csv"}},\n"confg": {}}';
    const { message } = await bedOf(text, {}, 'bed.json').catch((error) => error);

    expect(message).toMatch(/bed.json:2.*Unknown schema 'page_view'. Did you mean 'page_views'\?/);
    expect(message).toMatch(/bed.json:2.*There is no a.csv/);
    expect(message).toMatch(/bed.json:3.*Unknown key 'flie'/);
    expect(message).toMatch(/bed.json:4.*Unknown key 'confg'/);
  });

  it('refuses a config key that no job has', async () => {
    await expect((await bedOf('config: {min_aeg: 1}')).config('adults')).rejects.toThrow('min_age');
    await expect(testConfig('adults', { config: { min_age: 'old' } })).rejects.toThrow('min_age');
  });
});

describe('a fixture', () => {
  it('has inferred columns unless they are given, and no bad value', async () => {
    const folder = tempFolder({ 'a.jsonl': '{"id":1}\n', 'a.csv': 'id,n\n1,2\n2.5,3\n' });
    await expect(await readFixture(join(folder, 'a.jsonl'))).toEqualFrame('| id BIGINT |\n| 1 |');
    await expect(readFixture(join(folder, 'a.csv'), totals)).rejects.toThrow(/a.csv.*line 3.*2.5/);
    await expect(readFixture(join(folder, 'b.csv'))).rejects.toThrow('There is no fixture');
  });
});

describe('a black box', () => {
  const everything = {
    city: t.string,
    text: t.string,
    big: t.bigint,
    price: t.decimal(30, 2),
    x: t.double,
    flag: t.boolean,
    day: t.date,
    at: t.timestamp,
  };
  const nested = { tags: t.array(t.string), by: t.map(t.string, t.int), inner: t.struct({ at: t.timestamp }) };
  const at = '2024-03-10T08:30:00.123456Z';
  const flat = [
    { city: 'a/b', text: 'x, "y"\nz', big: 2n ** 62n + 1n, price: '12345678901234567890.10', x: NaN, flag: true, at },
    { city: 'Malmö', text: '', day: '2024-02-29', x: 1e-7 },
    { text: 'null' },
  ];

  it.each(['parquet', 'csv', 'jsonl', 'json'])(
    'writes %s as the engine reads it, and reads what it writes',
    async (format) => {
      const box = blackBox();
      const columns = format === 'csv' ? everything : { ...everything, ...nested };
      const rows = format === 'csv' ? flat : [...flat, { tags: ['a', null], by: { k: 1 }, inner: { at } }];
      const layout = { format, schema: columns, partitionBy: { dt: 'date', city: 'value' } };
      const [input, output] = ['input', 'output'].map((name) => defineDataset({ name, ...layout }));
      const { session } = await testSession({ root: box.root });

      await box.given(input, rows, { partition: { dt: '2024-03-10' } });
      await session.write(output, session.read(input));

      expect(await box.partitions(input)).toContain('dt=2024-03-10/city=a%2Fb');
      await expect(session.read(input)).toEqualFrame(rows);
      await expect(await box.read(output)).toEqualFrame(testFrame(columns, rows));
    },
  );

  it('runs any command, and says how it ended', async () => {
    const box = blackBox({ project: tempFolder({ 'jobs/a.ts': '' }), variables: { NAME: 'Ada' } });
    const script = `const { mkdirSync, writeFileSync } = require('fs'), { DATA_ROOT, NAME } = process.env;
      mkdirSync(DATA_ROOT + '/users'); writeFileSync(DATA_ROOT + '/users/a.csv', 'age,first_name,last_name\\n3,' + NAME + ',\\n');
      console.log('out'); console.error('log'); process.exitCode = 3;`;

    expect(await box.exec(process.execPath, ['-e', script])).toEqual({ exitCode: 3, stdout: 'out\n', stderr: 'log\n' });
    await expect(await box.read(users)).toEqualFrame([{ first_name: 'Ada', age: 3 }]);
    await expect(box.read(totals)).rejects.toThrow('Nothing was written to totals');
    await expect(box.given(source, [{ id: 1 }])).rejects.toThrow("Say which partition of 'source'");
    await expect(box.exec(join(box.root, 'none'))).rejects.toThrow('Cannot start');
    expect(() => box.givenFile('../a', '')).toThrow('outside');
    box.remove();
    expect(existsSync(box.root)).toBe(false);
  });

  it('kills a command that takes too long', async () => {
    const box = blackBox({ project: tempFolder({ 'jobs/a.ts': '' }), timeout: 50 });
    await expect(box.exec(process.execPath, ['-e', 'setInterval(() => {}, 1000)'])).rejects.toThrow('was killed');
  });

  it('keeps a run away from the places that the config names', async () => {
    const copied = ['jobs/adults.ts', 'ddl/adults.ts', 'ddl/users.ts'].map((path) => [
      path,
      readFileSync(join(checkout, path)),
    ]);
    const project = tempFolder({
      ...Object.fromEntries(copied),
      'configs/config.yaml': `run: {state_dir: real/runs, lineage: {file: real/events}}
datasets: {adults: {path: real/adults, format: delta}, users: {url: 'sqlite:real/shop.db', table: users}}`,
    });
    const box = blackBox({ project });
    box.givenFile('users/a.csv', 'first_name,last_name,age\nAda,Lovelace,36\n');

    const { exitCode, stderr } = await box.submit(['--job', 'adults']);

    expect(exitCode, stderr).toBe(0);
    await expect(await box.read({ name: 'adults', schema })).toEqualFrame([{ full_name: 'Ada Lovelace', age: 36 }]);
    expect(readdirSync(project).sort()).toEqual(['configs', 'ddl', 'jobs']);
  });
});
