import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineDataset, t } from '../../../dependencies/index.ts';
import { testSession } from '../../support/session.ts';
import {
  awkwardValues,
  day,
  everyType,
  everyValue,
  frame,
  refusal,
  sale,
  sales,
  snapshot,
  stored,
} from '../../support/writing.ts';

test.each([
  ['parquet', {}],
  ['csv', {}],
  ['jsonl', { compression: 'gzip' }],
  ['json', {}],
])('%s gives back every type as it was written, to its checks too', async (format, settings) => {
  const { session } = await testSession();
  const checks = [{ column: 'big', acceptedValues: [9007199254740993n, 0] }];
  const dataset = defineDataset({ name: 'typed', format, schema: everyType, settings, checks });

  expect(await session.write(dataset, frame(session, everyType, ...everyValue))).toEqual({ rows: 3, skipped: false });

  expect(await stored(session, dataset)).toEqual(everyValue);
});

test.each(['parquet', 'csv'])(
  '%s keeps awkward partition values, in folders that Spark would name so',
  async (format) => {
    const { session, root } = await testSession();
    const schema = { id: t.int, city: t.string };
    const dataset = defineDataset({ name: 'places', format, schema, partitionBy: { city: 'value' } });
    const rows = awkwardValues.map((city, id) => [id, city]);

    await session.write(dataset, frame(session, schema, ...rows));

    expect(await stored(session, dataset)).toEqual(rows);
    expect(readdirSync(join(root, 'places'))).toEqual(
      expect.arrayContaining(['city=é 😀', 'city=a%2Fb', 'city=%2541', 'city=__HIVE_DEFAULT_PARTITION__']),
    );
  },
);

test.each([',', ';'])('CSV with the delimiter %s gives back any text', async (delimiter) => {
  const { session } = await testSession();
  const schema = { a: t.string, b: t.string };
  const unit = fc.constantFrom(...' ,;\t"\'\\\n\r#aé\uFEFF', '\r\n', 'NULL', 'N/A', '\\N');
  const text = fc.option(fc.string({ unit, maxLength: 3 }));
  const rows = fc.sample(fc.tuple(text, text), { seed: 5, numRuns: 400 });
  const dataset = defineDataset({ name: 'texts', format: 'csv', schema, settings: { delimiter } });

  await session.write(dataset, frame(session, schema, ...rows));

  const sorted = (tuples) => tuples.map((tuple) => JSON.stringify(tuple)).sort();
  expect(sorted(await stored(session, dataset))).toEqual(sorted(rows));
});

test('a null in a CSV of one column is refused, not lost, unless it has a text', async () => {
  const { session } = await testSession();
  const schema = { a: t.string };
  const dataset = (settings) => defineDataset({ name: 'texts', format: 'csv', schema, settings });
  const spelt = dataset({ null_values: ['NULL'] });

  await expect(session.write(dataset({}), frame(session, schema, [null]))).rejects.toSatisfy(refusal(65, 'blank line'));
  await session.write(spelt, frame(session, schema, [null]));

  expect(await stored(session, spelt)).toEqual([[null]]);
});

test("a write replaces its window's partition alone, may read it, and clears it with no rows", async () => {
  const { session } = await testSession();
  await session.write(sales(), frame(session, sale, [1, 10, '2024-03-09'], [2, 20, '2024-03-10']), {
    mode: 'overwrite',
  });

  await session.write(
    sales(),
    session.read(sales()).withColumn('amount', (c) => c.amount.plus(1)),
  );
  expect(await stored(session, sales())).toEqual([
    [1, 10, '2024-03-09'],
    [2, 21, '2024-03-10'],
  ]);

  await session.write(sales(), frame(session, sale));
  expect(await stored(session, sales())).toEqual([[1, 10, '2024-03-09']]);
  expect(await session.read(sales()).count()).toBe(0);
});

test('a row outside the window or a forbidden null stops the write, unless the job has dropped that row', async () => {
  const { session, root } = await testSession();
  const loose = { ...sale, id: t.int };
  const mixed = frame(session, loose, [1, 10, '2024-03-10'], [2, 20, '2024-03-11'], [null, 30, '2024-03-10']);
  const withAmount = (amount) => mixed.join(frame(session, { amount: t.int }, [amount]), 'amount');
  await session.write(sales(), withAmount(10));
  const before = snapshot(root);

  await expect(session.write(sales(), withAmount(20))).rejects.toSatisfy(
    refusal(65, 'a row belongs in dt=2024-03-11, outside the partitions that this write covers (dt=2024-03-10)'),
  );
  await expect(session.write(sales(), withAmount(30))).rejects.toSatisfy(refusal(65, "'id' is notNull"));

  expect(snapshot(root)).toEqual(before);
});

test('nested fields are matched by name, widened, and held to notNull', async () => {
  const { session } = await testSession();
  const schema = { items: t.array(t.struct({ a: t.bigint.notNull(), b: t.bigint })), by: t.map(t.bigint, t.double) };
  const given = { by: t.map(t.int, t.int), items: t.array(t.struct({ b: t.int, a: t.int })) };
  const dataset = defineDataset({ name: 'nested', schema });

  await session.write(dataset, frame(session, given, [new Map([[1, 2]]), [{ b: 2, a: 1 }, null]]));

  expect(await stored(session, dataset)).toEqual([[[{ a: 1n, b: 2n }, null], new Map([[1n, 2]])]]);
  await expect(session.write(dataset, frame(session, given, [null, [{ b: 2, a: null }]]))).rejects.toSatisfy(
    refusal(65, "'items[].a' is notNull"),
  );
});

test('appending a window twice adds it once, and another window adds to the same partitions', async () => {
  const first = await testSession();
  const again = await testSession({ root: first.root });
  const late = (session, id) => frame(session, sale, [id, 10, '2024-03-09'], [id + 1, 20, '2024-03-10']);

  await first.session.write(sales(), late(first.session, 1), { mode: 'append' });
  const repeated = await again.session.write(sales(), late(again.session, 1), { mode: 'append' });
  await again.session.write(sales(), late(again.session, 3), { mode: 'append', window: day('2024-03-11') });

  expect(repeated).toEqual({ rows: 0, skipped: true });
  expect((await stored(again.session, sales())).map(([id]) => id)).toEqual([1, 2, 3, 4]);
});

test('a merge updates by its rules, inserts and deletes, and one with a sum is made once', async () => {
  const { session, root } = await testSession();
  const schema = {
    id: t.int,
    name: t.string,
    note: t.string,
    total: t.decimal(6, 2),
    first: t.int,
    last: t.int,
    log: t.string,
  };
  const dataset = defineDataset({ name: 'totals', schema });
  const old = (id) => [id, 'old', 'kept', '1.50', 5, 5, 'a'];
  await session.write(dataset, frame(session, schema, old(1), old(2), old(3), old(null)));
  const merge = (session) =>
    session.write(
      dataset,
      frame(
        session,
        { ...schema, gone: t.boolean },
        [2, null, null, '2.25', 7, 7, 'b', null],
        [3, null, null, null, null, null, null, true],
        [4, 'new', null, null, 1, 1, 'c', false],
        [5, 'never there', null, null, 1, 1, 'c', true],
      ),
      {
        mode: 'merge',
        keys: ['id'],
        update: { note: 'coalesce', total: 'sum', first: 'min', last: 'max', log: (existing) => existing },
        deleteIf: 'gone',
      },
    );

  await merge(session);
  const repeated = await merge((await testSession({ root })).session);

  expect(repeated.skipped).toBe(true);
  expect(await stored(session, dataset)).toEqual([
    old(null),
    old(1),
    [2, null, 'kept', '3.75', 5, 7, 'a'],
    [4, 'new', null, null, 1, 1, 'c'],
  ]);
});

test('failed checks are all reported with sample rows, and the published data stays', async () => {
  const { session, root, ledger, logs } = await testSession();
  const schema = { id: t.int, email: t.string, status: t.string };
  const checks = [
    { notNull: 'status', severity: 'warning' },
    { unique: 'id' },
    { column: 'status', acceptedValues: ['open', 'paid'] },
    { rowCount: { min: 1, max: 3 } },
    { name: 'positive id', predicate: (c) => c.id.gt(0) },
  ];
  const dataset = defineDataset({ name: 'orders', schema, personal: ['email'], partitionBy: { dt: 'date' }, checks });
  await session.write(
    dataset,
    frame(session, schema, [1, 'a@x.org', null], [null, null, 'open'], [null, null, 'paid']),
  );
  const before = snapshot(root);
  expect(logs).toContainEqual(expect.objectContaining({ level: 'warn', message: expect.stringContaining('not_null') }));

  const bad = frame(
    session,
    schema,
    [7, 'a@x.org', 'open'],
    [7, 'b@x.org', 'lost'],
    [-1, 'c@x.org', 'paid'],
    [2, null, 'paid'],
  );
  const error = await session.write(dataset, bad).catch((error) => error);

  expect(error).toSatisfy(refusal(65, /\| 7 +\| \*\*\* +\| lost/));
  expect(error.message).toContain('4 rows, where at most 3 must be');
  expect(error.message).not.toContain('x.org');
  expect(ledger.checks.slice(5).map(({ check, passed, failing_rows }) => [check, passed, failing_rows])).toEqual([
    ['not_null(status)', true, 0],
    ['unique(id)', false, 2],
    ['accepted_values(status)', false, 1],
    ['row_count', false, null],
    ['positive id', false, 1],
  ]);
  expect(ledger.outputs).toHaveLength(1);
  expect(snapshot(root)).toEqual(before);
});

test('a path with an extension is one file, also for no rows', async () => {
  const { session, root } = await testSession({ overrides: ['datasets.ids.path=out/ids.csv'] });
  const dataset = defineDataset({ name: 'ids', format: 'csv', schema: { id: t.bigint } });

  await session.write(dataset, session.range(3).repartition(3).orderBy('id'));
  expect(snapshot(root)).toEqual({ 'out/ids.csv': 'id\n0\n1\n2\n' });

  await session.write(dataset, session.range(0));
  expect(snapshot(root)).toEqual({ 'out/ids.csv': 'id\n' });
});

test("a dry run gives each output's plan and place, and writes nothing", async () => {
  const { session, root, logs, ledger } = await testSession({ dryRun: true });

  await session.write(sales(), frame(session, sale, [1, 10, '2024-03-10']));

  expect(logs.at(-1).message).toContain(
    `would write sales (parquet, overwrite_window) to ${root}/sales/dt=2024-03-10\n`,
  );
  expect(logs.at(-1).message).toContain('SELECT');
  expect(ledger.outputs).toMatchObject([{ dataset: 'sales', partitions: ['dt=2024-03-10'], rows: 0 }]);
  expect(readdirSync(root)).toEqual([]);
});
