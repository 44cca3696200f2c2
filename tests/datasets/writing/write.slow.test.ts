import { chmodSync, existsSync, readdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { defineDataset, t } from '../../../dependencies/index.ts';
import { tempFolder, writeFiles } from '../../support/folders.ts';
import { testSession } from '../../support/session.ts';
import { day, frame, layout, refusal, sale, sales, snapshot, stored } from '../../support/writing.ts';

const ids = { id: t.int };
const plain = (more = {}) => defineDataset({ name: 'plain', schema: ids, ...more });
const TODAY = '2024-03-10';

describe('partitions', () => {
  test('a re-run changes no file, and leaves nothing beside the dataset', async () => {
    const { session, root, ledger } = await testSession();
    await session.write(sales(), frame(session, sale, [1, 10, TODAY]));
    const before = snapshot(root);

    await session.write(sales(), frame(session, sale, [1, 10, TODAY]));

    expect(snapshot(root)).toEqual(before);
    expect(readdirSync(root)).toEqual(['sales']);
    expect(layout(root)).toEqual([`sales/dt=${TODAY}/_SUCCESS`, `sales/dt=${TODAY}/part-00000.parquet`]);
    expect(ledger.outputs[0]).toEqual({
      dataset: 'sales',
      location: `${root}/sales`,
      partitions: [`dt=${TODAY}`],
      mode: 'overwrite_window',
      rows: 1,
    });
  });

  test("a window's partitions are all replaced, also those that get no rows or are spelt with a zero", async () => {
    const { session, root } = await testSession();
    const schema = { id: t.int, hour: t.int };
    const hourly = defineDataset({ name: 'hourly', format: 'csv', schema, partitionBy: { dt: 'date', hour: 'hour' } });
    writeFiles(root, { [`hourly/dt=${TODAY}/hour=03/old.csv`]: 'id\n9\n' });

    await session.write(hourly, frame(session, schema, [1, 0], [2, 23]));

    expect(await stored(session, hourly, { window: 'current' })).toEqual([
      [1, 0],
      [2, 23],
    ]);
    await expect(session.write(hourly, frame(session, schema, [1, 24]))).rejects.toSatisfy(refusal(65, 'in hour=24,'));
  });

  test('each pass of a repeated hour has its own partition', async () => {
    const root = tempFolder();
    const schema = { id: t.int, hour: t.int };
    const hourly = defineDataset({ name: 'hourly', schema, partitionBy: { dt: 'date', hour: 'hour' } });
    const overrides = ['window.size=1h', 'window.timezone=America/Los_Angeles'];

    for (const windowStart of ['2020-11-01T08:00Z', '2020-11-01T09:00Z']) {
      const { session } = await testSession({ root, overrides, windowStart });
      await session.write(hourly, frame(session, schema, [1, 1]));
    }

    expect(readdirSync(join(root, 'hourly/dt=2020-11-01'))).toEqual(['hour=1', 'hour=1-0800']);
  });

  test('a value key above the time key is replaced in the window alone, and `partition` narrows that', async () => {
    const { session } = await testSession();
    const schema = { id: t.int, country: t.string };
    const dataset = defineDataset({ name: 'visits', schema, partitionBy: { country: 'value', dt: 'date' } });
    await session.write(dataset, frame(session, schema, [1, 'NO']), { window: 'previous' });
    await session.write(dataset, frame(session, schema, [2, 'NO'], [3, 'SE']));

    await session.write(dataset, frame(session, schema, [4, 'SE'], [5, 'DK']));
    await session.write(dataset, frame(session, schema, [6, 'DK']), { partition: { country: 'DK' } });

    expect((await stored(session, dataset)).map(([id]) => id)).toEqual([1, 4, 6]);
    await expect(
      session.write(dataset, frame(session, schema, [7, 'SE']), { partition: { country: 'DK' } }),
    ).rejects.toSatisfy(refusal(65, 'belongs in country=SE'));
  });

  test('a generation is named by the writer, and leaves the others', async () => {
    const { session, root } = await testSession();
    const dataset = plain({ partitionBy: { dt: 'date', gen: 'latest' } });

    for (const gen of [9, 10]) await session.write(dataset, frame(session, ids, [gen]), { partition: { gen } });

    expect(readdirSync(join(root, `plain/dt=${TODAY}`))).toEqual(['gen=10', 'gen=9']);
    await expect(session.write(dataset, frame(session, ids))).rejects.toSatisfy(refusal(2, 'which generation'));
  });

  test('a window may not replace a partition that it shares, but may append to it', async () => {
    const { session } = await testSession({ overrides: ['window.size=1h'] });
    const rows = frame(session, sale, [1, 10, TODAY]);

    await expect(session.write(sales(), rows)).rejects.toSatisfy(refusal(2, `shares the partition dt=${TODAY}`));
    expect(await session.write(sales(), rows, { mode: 'append' })).toMatchObject({ rows: 1 });
  });

  test.each([
    ['x'.repeat(300), 'longer than 255 bytes'],
    ['a\0b', 'NUL'],
    ['', 'empty text'],
  ])('a value that no folder can hold is bad data: %#', async (city, text) => {
    const { session } = await testSession();
    const schema = { id: t.int, city: t.string.notNull() };
    const dataset = defineDataset({ name: 'places', schema, partitionBy: { city: 'value' } });

    await expect(session.write(dataset, frame(session, schema, [1, city]))).rejects.toSatisfy(refusal(65, text));
  });
});

describe('modes', () => {
  test('fail_if_present looks at the window, and overwrite replaces everything', async () => {
    const { session } = await testSession();
    await session.write(sales(), frame(session, sale, [1, 10, '2024-03-09']), { window: 'previous' });
    const write = (mode) => session.write(sales(), frame(session, sale, [2, 20, TODAY]), { mode });

    await write('fail_if_present');
    await expect(write('fail_if_present')).rejects.toSatisfy(refusal(2, `already has data in`));
    await write('overwrite');

    expect(await stored(session, sales())).toEqual([[2, 20, TODAY]]);
  });

  test("a run's appends all count, and one of no rows does not stand in a re-run's way", async () => {
    const root = tempFolder();
    for (const batches of [
      [[], [[1]]],
      [[[2]], [[1]]],
      [[[2]], [[1]]],
    ]) {
      const { session } = await testSession({ root });
      await Promise.all(
        batches.map((rows) => session.write(plain(), frame(session, ids, ...rows), { mode: 'append' })),
      );
    }

    expect(await stored((await testSession({ root })).session, plain())).toEqual([[1], [2]]);
  });

  test('an append is remembered through a merge, and forgotten with its folder', async () => {
    const root = tempFolder();
    const dataset = plain({ partitionBy: { dt: 'date' } });
    const run = async (options) => {
      const { session } = await testSession({ root });
      return (await session.write(dataset, frame(session, ids, [1]), options)).skipped;
    };

    await run({ mode: 'append' });
    await run({ mode: 'merge', keys: ['id'] });
    expect(await run({ mode: 'append' })).toBe(true);
    rmSync(join(root, `plain/dt=${TODAY}`), { recursive: true });
    expect(await run({ mode: 'append' })).toBe(false);
  });

  test('a merge refuses duplicate and null keys, without showing personal values', async () => {
    const { session, root } = await testSession();
    const schema = { email: t.string, n: t.int };
    const dataset = defineDataset({ name: 'people', schema, personal: ['email'] });
    const merge = (...rows) =>
      session.write(dataset, frame(session, schema, ...rows), { mode: 'merge', keys: ['email'] });

    const error = await merge(['a@x.org', 1], ['a@x.org', 2]).catch((error) => error);

    expect(error).toSatisfy(refusal(65, '1 duplicate key'));
    expect(error.message).not.toContain('x.org');
    await expect(merge([null, 1])).rejects.toSatisfy(refusal(65, 'a null in the key (email)'));
    expect(readdirSync(root)).toEqual([]);

    await merge(['a@x.org', 1], ['b@x.org', 1]);
    await merge(['a@x.org', 2]);
    expect(await stored(session, dataset, { reveal: ['email'] })).toEqual([
      ['a@x.org', 2],
      ['b@x.org', 1],
    ]);
  });

  test('any history of merges gives what a map would hold, however the dataset is partitioned', async () => {
    const { session } = await testSession();
    const schema = { id: t.int, part: t.string, n: t.int };
    const row = fc.tuple(fc.nat(3), fc.constantFrom('a', 'b/c'), fc.nat(9), fc.boolean());
    const step = fc.record({
      rows: fc.uniqueArray(row, { selector: ([id]) => id }),
      update: fc.boolean(),
      insert: fc.boolean(),
    });
    let tries = 0;
    const property = fc.asyncProperty(
      fc.boolean(),
      fc.array(step, { minLength: 2, maxLength: 3 }),
      async (byPart, steps) => {
        const dataset = defineDataset({ name: `merged${tries++}`, schema, partitionBy: { part: 'value' } });
        const keys = byPart ? ['id', 'part'] : ['id'];
        const model = new Map();
        for (const { rows, update, insert } of [
          {
            rows: [
              [0, 'a', 0, false],
              [1, 'b/c', 0, false],
            ],
            insert: true,
          },
          ...steps,
        ]) {
          const source = frame(session, { ...schema, gone: t.boolean }, ...rows);
          await session.write(dataset, source, { mode: 'merge', keys, update, insert, deleteIf: 'gone' });
          for (const [id, part, n, gone] of rows) {
            const key = byPart ? `${id}${part}` : id;
            if (gone) model.delete(key);
            else if (model.has(key) ? update : insert) model.set(key, [id, part, n]);
          }
        }
        expect((await stored(session, dataset)).sort()).toEqual([...model.values()].sort());
      },
    );
    await fc.assert(property, { seed: 11, numRuns: 8 });
  });

  test('runs that add to one total at once lose no update', async () => {
    const root = tempFolder();
    const runs = await Promise.all([1, 2, 3].map((n) => testSession({ root, job: `job${n}` })));
    await runs[0].session.write(plain(), frame(runs[0].session, ids, [0]));

    await Promise.all(
      runs.map(({ session }) =>
        session.write(
          plain(),
          session.read(plain()).withColumn('id', (c) => c.id.plus(1)),
        ),
      ),
    );

    expect(await stored(runs[0].session, plain())).toEqual([[3]]);
  });
});

describe('files', () => {
  test("an overwrite goes through a link, also one that points at nothing, and keeps the folder's permissions", async () => {
    const { session, root } = await testSession();
    symlinkSync('elsewhere', join(root, 'plain'));
    await session.write(plain(), frame(session, ids, [1]));
    chmodSync(join(root, 'elsewhere'), 0o700);

    await session.write(plain(), frame(session, ids, [2]));

    expect(await stored(session, plain())).toEqual([[2]]);
    expect(statSync(join(root, 'elsewhere')).mode & 0o777).toBe(0o700);
  });

  test('an empty partition is there for its readers, whatever keys lie below it', async () => {
    const { session } = await testSession();
    const schema = { id: t.int, country: t.string };
    const dataset = defineDataset({ name: 'visits', schema, partitionBy: { dt: 'date', country: 'value' } });

    await session.write(dataset, frame(session, schema));

    expect(await session.read(dataset).count()).toBe(0);
  });

  test('a merge refuses to drop a column that the files have and the schema lacks', async () => {
    const { session } = await testSession();
    const wide = { ...ids, note: t.string };
    await session.write(plain({ schema: wide }), frame(session, wide, [1, 'mine']));

    const merge = session.write(plain(), frame(session, ids, [2]), { mode: 'merge', keys: ['id'] });

    await expect(merge).rejects.toSatisfy(refusal(2, "the column 'note'"));
    expect(await session.write(plain(), frame(session, ids, [2]))).toMatchObject({ rows: 1 });
  });

  test("a slip in a path does not replace another dataset's files", async () => {
    const { session } = await testSession({ overrides: ['datasets.plain.path=sales'] });
    const wide = { name: t.string, total: t.int };
    await session.write(defineDataset({ name: 'sales', schema: wide }), frame(session, wide, ['a', 1]));

    await expect(session.write(plain(), frame(session, ids))).rejects.toSatisfy(
      refusal(2, 'other columns (name, total)'),
    );
  });

  test('an append counts once when its input has to be tidied half-way', async () => {
    const root = tempFolder({ 'source/a.csv': `id\n${'1\n'.repeat(200_000)}"1,000,000"\n` });
    const source = plain({ name: 'source', format: 'csv' });
    const append = async (rowsOf) => {
      const { session } = await testSession({ root });
      return session.write(plain(), rowsOf(session), { mode: 'append' });
    };

    expect(await append((session) => session.read(source))).toMatchObject({ rows: 200_001 });
    expect(await append((session) => frame(session, ids, [1]))).toMatchObject({ skipped: true });
  });
});

describe('a group', () => {
  test('publishes all of its writes or, if one fails its check, none', async () => {
    const { session, root, ledger } = await testSession();
    const strict = plain({ name: 'strict', checks: [{ rowCount: { min: 1 } }] });
    const writeBoth = (...rows) =>
      session.writeAll((group) => {
        group.write(strict, frame(session, ids, ...rows));
        group.write(plain(), frame(session, ids, [1], [2]));
      });

    await expect(writeBoth()).rejects.toSatisfy(refusal(65, '0 rows, where at least 1'));
    expect(readdirSync(root)).toEqual([]);

    expect(await writeBoth([1])).toMatchObject([{ rows: 1 }, { rows: 2 }]);
    expect(ledger.outputs.map((output) => output.dataset)).toEqual(['strict', 'plain']);
  });

  test('may write two windows of a dataset, but not one twice', async () => {
    const { session } = await testSession();
    const dataset = plain({ partitionBy: { dt: 'date' } });
    const writeDays = (...days) =>
      session.writeAll((group) => {
        for (const date of days) group.write(dataset, frame(session, ids, [1]), { window: day(date) });
      });

    expect(await writeDays('2024-01-01', '2024-01-02')).toHaveLength(2);
    await expect(writeDays(TODAY, TODAY)).rejects.toSatisfy(refusal(2, 'twice'));
  });
});

test.each([
  ['unpartitioned', {}],
  ['partitioned', { dt: 'date' }],
])('in a namespace a merge starts from the real rows, and leaves them alone: %s', async (_name, partitionBy) => {
  const real = await testSession();
  const dataset = sales({ partitionBy });
  await real.session.write(dataset, frame(real.session, sale, [1, 10, TODAY], [2, 20, TODAY]));
  const before = snapshot(join(real.root, 'sales'));
  const { session } = await testSession({ root: real.root, namespace: 'trial' });

  for (const id of [1, 1]) {
    await session.write(dataset, frame(session, sale, [id, 1, TODAY]), {
      mode: 'merge',
      keys: ['id'],
      update: { amount: 'sum' },
    });
  }

  const inside = await testSession({ root: join(real.root, '_namespaces/trial') });
  expect(await stored(inside.session, dataset)).toEqual([
    [1, 12, TODAY],
    [2, 20, TODAY],
  ]);
  expect(snapshot(join(real.root, 'sales'))).toEqual(before);
});

describe('refusals', () => {
  test('an overwrite refuses a folder that holds something else, and changes nothing', async () => {
    const { session, root } = await testSession();
    const daily = { partitionBy: { dt: 'date' } };
    const cases = [
      ['notes.txt', {}],
      ['.git/HEAD', {}],
      ['_delta_log/0.json', daily],
      ['users/part-0.parquet', {}],
      ['rows.csv', {}],
      [`dt=${TODAY}/part-0.parquet`, {}],
      [`dt=${TODAY}/photo.jpg`, daily],
      [`as_of=${TODAY}/part-0.parquet`, daily],
      ['part-0.parquet', daily],
      ['budget.csv', { format: 'csv' }],
    ];
    for (const [index, [path, declared]] of cases.entries()) {
      writeFiles(root, { [`d${index}/${path}`]: 'month,cost\n1,2\n' });
      const before = snapshot(root);

      const write = session.write(plain({ name: `d${index}`, ...declared }), frame(session, ids, [1]));

      await expect(write, path).rejects.toSatisfy(refusal(2, 'no part of the dataset'));
      expect(snapshot(root)).toEqual(before);
    }
  });

  test("other programs' files of the dataset are replaced, and what lies beside the partition stays", async () => {
    const { session, root } = await testSession();
    const litter = { _SUCCESS: '', '._SUCCESS.crc': '', '_temporary/0/x': '', 'export.csv': 'ID\n9\n' };
    writeFiles(join(root, `plain/dt=${TODAY}`), litter);
    writeFiles(root, { 'plain/README.md': '' });

    await session.write(plain({ format: 'csv', partitionBy: { dt: 'date' } }), frame(session, ids, [1]));

    expect(layout(join(root, 'plain'))).toEqual(['README.md', `dt=${TODAY}/_SUCCESS`, `dt=${TODAY}/part-00000.csv`]);
  });

  test('a frame or options that no compiler saw are refused by name, before anything is written', async () => {
    const { session, root } = await testSession();
    const fitting = frame(session, sale);
    const merge = { mode: 'merge', keys: ['id'] };
    const cases = [
      [fitting.withColumnRenamed('amount', 'amout'), {}, "lacks column 'amount'. Is it 'amout'?"],
      [fitting.withColumn('more', (c) => c.id), {}, "has no column 'more'"],
      [frame(session, { ...sale, amount: t.double }), {}, "Column 'amount' is double, but int"],
      [[{ id: 1 }], {}, 'second argument'],
      [fitting, { mode: 'apend' }, "Did you mean 'append'?"],
      [fitting, 'append', 'the options are an object'],
      [fitting, { keys: ['id'] }, "keys needs mode: 'merge'"],
      [fitting, { window: 'all' }, 'window is'],
      [fitting, { partition: { dt: TODAY } }, 'is a time key'],
      [fitting, { mode: 'merge' }, 'needs its key columns'],
      [fitting, { ...merge, update: { amout: 'sum' } }, "Did you mean 'amount'?"],
      [fitting, { ...merge, update: { dt: 'sum' } }, 'is no number'],
      [fitting, { ...merge, update: { amount: () => 'text' } }, "Column 'amount' is string"],
      [fitting, { ...merge, deleteIf: 'amount' }, 'boolean column'],
    ];
    for (const [given, options, text] of cases)
      await expect(session.write(sales(), given, options)).rejects.toThrow(text);
    expect(existsSync(join(root, 'sales'))).toBe(false);
  });

  test.each([
    ['path=out/*.csv', 'is a pattern'],
    ['path=hdfs://host/x', 'engine=spark'],
    ['path=taken/below', 'Could not write'],
    ['path=taken', 'holds a file'],
    ['encoding=utf-16', 'for reading only'],
    ['compression=snappy', 'none or gzip'],
  ])('the setting %s exits 2', async (setting, text) => {
    const root = tempFolder({ taken: 'text' });
    const { session } = await testSession({ root, overrides: [`datasets.plain.${setting}`] });

    await expect(session.write(plain({ format: 'csv' }), frame(session, ids, [1]))).rejects.toSatisfy(refusal(2, text));
  });

  test.each([
    [{ unique: 'di' }, "Did you mean 'id'?"],
    [{ uniqe: 'id' }, "Did you mean 'unique'?"],
    [{ unique: 'id', notNull: 'id' }, 'exactly one of'],
    [{ rowCount: { min: 2, max: 1 } }, 'above its max'],
    [{ acceptedValues: [1] }, 'go together'],
    [{ predicate: () => true }, 'give a name'],
  ])('the check %j is refused where it is declared', (check, text) => {
    expect(() => plain({ checks: [check] })).toThrow(text);
  });
});
