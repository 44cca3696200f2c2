import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkout, tempFolder } from '../../support/folders.ts';

const HEAD = `import { type DataFrame, defineDataset, lit, type Session, t } from 'job-submitter';
const schema = { id: t.bigint.notNull(), total: t.double, place: t.struct({ city: t.string }), tags: t.array(t.string) };
const orders = defineDataset({ name: 'orders', schema, checks: [{ name: 'paid', predicate: (c) => c.total.gt(0) }] });
declare const session: Session;
declare const rows: DataFrame<typeof schema>;`;

/** Each line, and what the compiler says of it. */
const CASES: [string, string?][] = [
  ['session.write(orders, rows)'],
  ["session.write(orders, rows.withColumn('total', (c) => c.id.cast(t.int)), { mode: 'append' })"],
  ["session.write(orders, rows.withColumn('id', () => lit(null)))"],
  ["session.sql('SELECT 1').then((unknown) => session.write(orders, unknown))"],
  [
    "session.write(orders, rows.withColumn('gone', (c) => c.id.gt(1)), { mode: 'merge', keys: ['id'], deleteIf: 'gone' })",
  ],
  ["session.write(orders, rows, { mode: 'merge', keys: ['id'], update: { total: (old, next) => old.plus(next) } })"],
  ["session.write(orders, rows.drop('total'))", "the frame lacks column 'total'"],
  ["session.write(orders, rows.withColumn('totl', (c) => c.total))", "the dataset has no column 'totl'"],
  ["session.write(orders, rows.withColumn('id', (c) => c.total))", "column 'id' is double, but bigint in the dataset"],
  ["session.write(orders, rows.withColumn('total', (c) => c.id))", "column 'total' is bigint, but double"],
  ["session.write(orders, rows.withColumn('tags', (c) => c.tags.cast(t.array(t.int))))", "'tags[]' is int, but string"],
  [
    'session.write(orders, session.createDataFrame([], { ...schema, place: t.struct({ town: t.string }) }))',
    "'place.city'",
  ],
  ["session.writeAll((group) => group.write(orders, rows.drop('tags')))", "lacks column 'tags'"],
  ["session.write(orders, rows, { mode: 'merge', keys: ['di'] })", '"di"'],
  ["session.write(orders, rows, { mode: 'merge', keys: ['id'], update: { totl: 'sum' } })", 'totl'],
  ["defineDataset({ name: 'x', schema, checks: [{ unique: 'di' }] })", '"di"'],
  ["defineDataset({ name: 'x', schema, checks: [{ name: 'n', predicate: (c) => c.totl.gt(0) }] })", 'totl'],
];

test('a frame that does not fit its dataset is a compile error that names the column', () => {
  const compilerOptions = {
    typeRoots: [join(checkout, 'node_modules/@types')],
    paths: { 'job-submitter': [join(checkout, 'dependencies/index.ts')] },
  };
  const folder = tempFolder({
    'job.mts': [HEAD, ...CASES.map(([line]) => `${line};`)].join('\n'),
    'tsconfig.json': JSON.stringify({
      extends: join(checkout, 'tsconfig.json'),
      compilerOptions,
      include: ['job.mts'],
    }),
  });

  const tsc = join(checkout, 'node_modules/.bin/tsc');
  const { stdout } = spawnSync(tsc, ['--pretty', 'false'], { cwd: folder, encoding: 'utf8' });

  const errors = stdout.split(/^(?=\S)/m);
  const said = (line: number) => errors.filter((error) => error.startsWith(`job.mts(${line},`)).join('');
  const first = HEAD.split('\n').length + 1;
  expect(CASES.map(([line], at) => [line, said(first + at)])).toEqual(
    CASES.map(([line, text]) => [line, text === undefined ? '' : expect.stringContaining(text)]),
  );
  expect(Array.from({ length: first }, (_, line) => said(line)).join('')).toBe('');
});
