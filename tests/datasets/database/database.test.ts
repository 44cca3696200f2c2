import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addressOf } from '../../../dependencies/datasets/database/address.ts';
import { neededExtensions } from '../../../dependencies/datasets/needed_extensions.ts';
import { tableParts } from '../../../dependencies/datasets/tables/table_names.ts';
import { frameOf } from '../../../dependencies/frame/frames.ts';
import { coalesce, count, sum, t, Window } from '../../../dependencies/index.ts';
import { rowsRelation } from '../../../dependencies/plan/builders.ts';
import { toSchema } from '../../../dependencies/plan/sql_types.ts';
import { tempFolder } from '../../support/folders.ts';
import { testSession } from '../../support/session.ts';
import { refusal, sales } from '../../support/writing.ts';

const addressAt = (url, more = {}) => addressOf({ name: 'users', settings: { url, ...more } }, '/project');

test.each([
  ['postgres://db/shop', { kind: 'postgres', host: 'db', port: 5432, database: 'shop' }],
  [
    'jdbc:postgresql://[::1]:6432/shop?user=etl&sslmode=require',
    { host: '::1', port: 6432, user: 'etl', parameters: { sslmode: 'require' } },
  ],
  ['jdbc:mariadb://db/shop', { kind: 'mysql', port: 3306 }],
  ['sqlite:data/shop.db', { kind: 'sqlite', file: '/project/data/shop.db' }],
  ['jdbc:sqlite:///var/shop.db', { file: '/var/shop.db' }],
])('the URL %s', (url, expected) => expect(addressAt(url)).toMatchObject(expected));

test('any password can stand escaped in a URL, and the setting wins over it', () => {
  const property = fc.property(fc.string({ minLength: 1, unit: 'grapheme' }), (password) => {
    const url = `mysql://etl:${encodeURIComponent(password)}@db/shop`;
    expect(addressAt(url).password).toBe(password);
    expect(addressAt(url, { password: 'set' }).password).toBe('set');
  });
  fc.assert(property, { seed: 8 });
});

test.each(['oracle://etl:hunter2@db/shop', 'postgres://etl:hunter2@db', 'postgres://etl:hunter2#1@db/shop', 'sqlite:'])(
  'the URL %s is refused, and not repeated',
  (url) => expect(() => addressAt(url)).toThrow(/^datasets.users.url must be (?!.*hunter2)/),
);

test("a table's name is only ever a name", () => {
  const parts = (location) => tableParts({ name: 'users', location }, 2, (part) => part.toLowerCase());
  expect(parts('Shop."Order ""Lines"".x"')).toEqual(['shop', 'Order "Lines".x']);
  for (const odd of ['a.b.c', 'a; DROP TABLE b', '(SELECT 1)', 'a..b', ''])
    expect(() => parts(odd)).toThrow("no table's name");
});

test('a missing extension is named, with where to get it', async () => {
  const url = 'postgresql://127.0.0.1/shop';
  expect(neededExtensions({ url })).toEqual([{ name: 'postgres_scanner', optional: false }]);
  const { session } = await testSession({
    overrides: [`datasets.sales.url=${url}`, `engine.extension_dir=${tempFolder()}`],
  });
  await expect(session.read(sales()).count()).rejects.toSatisfy(refusal(2, 'duckdb-extension-postgres-scanner==1.5.5'));
});

test('a source that gives only what a plan is found to need changes no result', async () => {
  const { scope } = await testSession();
  const schema = toSchema({ a: t.int, b: t.int, c: t.int });
  const all = Array.from({ length: 12 }, (_, at) => [at % 4 || null, at % 3, at]);
  const TESTS = { gt: (x, y) => x !== null && x > y, eq: (x, y) => x === y, isnull: (x) => x === null };
  const needs = [];
  const narrow = async (need) => {
    needs.push(need);
    const passes = (row) =>
      need.predicates.every(({ column, test, constants }) =>
        TESTS[test](row['abc'.indexOf(column)], constants[0]?.value),
      );
    return rowsRelation(
      schema,
      all.filter(passes).map((row) => row.map((value, at) => (need.columns.has('abc'[at]) ? value : null))),
    );
  };
  const whole = frameOf(rowsRelation(schema, all), scope.runner);
  const narrowed = frameOf({ kind: 'input', id: 0, label: 'source', schema, narrow }, scope.runner);
  const few = whole
    .select('b')
    .distinct()
    .filter((c) => c.b.gt(0));
  const STEPS = [
    (f) => f.filter((c) => c.a.gt(1)),
    (f) => f.filter((c) => c.a.isNull()),
    (f) => f.filter((c) => c.b.eq(1).and(c.c.gt(2))),
    (f) => f.select((c) => ({ a: c.b, b: c.a, c: c.c })),
    (f) => f.withColumn('a', (c) => coalesce(c.a, 9)),
    (f) => f.withColumn('c', (c) => sum(c.c).over(Window.partitionBy(c.b)).cast(t.int)),
    (f) => f.orderBy('c', 'a', 'b').limit(6),
    (f) => f.groupBy('a', 'b').agg(() => ({ c: count().cast(t.int) })),
    (f) => f.unionByName(f.filter((c) => c.c.gt(5))),
    (f) => few.join(f, 'b', 'left'),
    (f) => f.join(few, 'b', 'anti'),
    (f) => f.distinct(),
  ];
  const property = fc.asyncProperty(fc.array(fc.constantFrom(...STEPS), { maxLength: 4 }), async (steps) => {
    const result = (source) =>
      steps
        .reduce((f, step) => step(f), source)
        .select('c')
        .orderBy('c')
        .collect();
    expect(await result(narrowed)).toEqual(await result(whole));
  });
  await fc.assert(property, { seed: 8, numRuns: 80 });
  await STEPS[0](narrowed).select('c').collect();
  expect(needs.at(-1)).toMatchObject({ columns: new Set(['a', 'c']), predicates: [{ column: 'a', test: 'gt' }] });
});
