import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { diffText } from '../../dependencies/cli/diff_text.ts';
import { planOf } from '../../dependencies/frame/plan_of.ts';
import { compare } from '../../dependencies/runs/diff/compare.ts';
import { diff } from '../../dependencies/runs/diff/diff.ts';
import { checkout, tempFolder, writeFiles } from '../support/folders.ts';
import { operate } from '../support/inline_job.ts';
import { engineArguments, testSession } from '../support/session.ts';

const diffOf = (project, options) =>
  diff({
    ...{ project, envs: [], namespaces: [], keys: [], ignore: [], samples: 10, reveal: false, variables: {} },
    ...{ overrides: engineArguments(), signal: new AbortController().signal, logs: { write() {} } },
    ...options,
  });

describe('comparing rows', () => {
  async function compared(schema, left, right, keys = [], rightSchema = schema) {
    const { session, scope } = await testSession();
    const [a, b] = [session.createDataFrame(left, schema), session.createDataFrame(right, rightSchema)].map((frame) =>
      planOf(frame),
    );
    return compare(scope.runner, a, b, { keys, ignore: [], samples: 10 });
  }

  test('without a key counts duplicates as a multiset does', async () => {
    const row = fc.record({ a: fc.constantFrom(null, 1, 2, 3), b: fc.constantFrom(null, '', 'x') });
    const [left, right] = [1, 2].map((seed) => fc.sample(row, { seed, numRuns: 60 }).map((each) => ({ ...each })));
    const unmatched = right.map((each) => JSON.stringify(each));
    const same = left.filter((each) => {
      const at = unmatched.indexOf(JSON.stringify(each));
      return at >= 0 && unmatched.splice(at, 1);
    }).length;
    const { rows } = await compared('a int, b string', left, right);
    expect(rows).toEqual({ same, changed: 0, only_left: 60 - same, only_right: 60 - same });
  });

  test('by key takes null for null, NaN for NaN and a map in any order', async () => {
    const row = (id, x, ...entries) => ({ id, x, m: new Map(entries) });
    const left = [row(null, Number.NaN, ['a', 1], ['b', 2]), row(1, null), row(2, 2, ['a', 1]), row(3, 3)];
    const right = [row(null, Number.NaN, ['b', 2], ['a', 1]), row(1, 0), row(2, 2, ['a', null]), row(4, null)];
    expect(await compared('id int, x double, m map<string, int>', left, right, ['id'])).toMatchObject({
      rows: { same: 1, changed: 2, only_left: 1, only_right: 1 },
      changes: { x: 1, m: 1 },
    });
  });

  test('reports the columns that differ in type or are on one side', async () => {
    const [left, right] = [[{ id: 1, a: 1, b: 1 }], [{ id: 1n, a: '1' }]];
    expect(await compared('id int, a int, b int', left, right, ['id'], 'id bigint, a string')).toMatchObject({
      rows: { same: 1 },
      mismatched: [
        { column: 'id', left: 'int', right: 'bigint' },
        { column: 'a', left: 'int', right: 'string' },
        { column: 'b', left: 'int', right: null },
      ],
    });
  });
});

describe('submit diff', () => {
  const project = () =>
    tempFolder({
      'jobs/none.mjs': '',
      'configs/config.yaml': '{}',
      'configs/env/stage.yaml': '{}',
      'configs/env/prod.yaml': '{}',
      'ddl/people.mjs': `import { defineDataset, t } from ${JSON.stringify(join(checkout, 'dist/index.js'))};
        export const people = defineDataset({
          name: 'people', format: 'csv', schema: { id: t.int, email: t.string, age: t.int }, personal: ['email'] });`,
      'data/stage/people/a.csv': 'id,email,age\n1,a@example.com,30\n2,b@example.com,30\n3,c@example.com,50\n',
      'data/prod/people/a.csv': 'id,email,age\n1,a@example.com,30\n2,new@example.com,41\n4,d@example.com,\n',
    });
  const envs = { operands: ['people'], envs: ['stage', 'prod'] };

  test('compares two environments, and shows no personal value', async () => {
    const root = project();
    expect(diffText(await diffOf(root, { ...envs, keys: ['id'] }))).toBe(`- stage: ${root}/data/stage/people
+ prod: ${root}/data/prod/people
By id: 1 same, 1 changed (~), 1 only left (-), 1 only right (+)
Changed columns: email (1), age (1)
+---+----+-------------------------------+----------+
|   | id | email                         | age      |
+---+----+-------------------------------+----------+
| ~ | 2  | (hidden) -> (hidden, changed) | 30 -> 41 |
| - | 3  | (hidden)                      | 50       |
| + | 4  | (hidden)                      | null     |
+---+----+-------------------------------+----------+
The sides differ.`);
  });

  test('compares two paths of different formats', async () => {
    const root = tempFolder({
      'jobs/a': '',
      'a.csv': 'id,n,at\n1,2,x\n2,2,x\n',
      'b.jsonl': '{"n": 2, "id": 1, "at": "y"}\n',
    });
    const operands = [join(root, 'a.csv'), join(root, 'b.jsonl')];
    expect(await diffOf(root, { operands, keys: ['id'], ignore: ['at'] })).toMatchObject({
      rows: { same: 1, changed: 0, only_left: 1, only_right: 0 },
    });
  });

  test('compares a file that proves untidy only far in', async () => {
    const root = project();
    const rows = Array.from({ length: 20_000 }, (_, id) => `${id},someone@example.com,1\n`).join('');
    const text = `id,email,age\n${rows}-1,é@example.com,1\n`;
    writeFiles(root, { 'data/stage/people/a.csv': text, 'data/prod/people/a.csv': Buffer.from(text, 'latin1') });
    expect(await diffOf(root, { ...envs, keys: ['id'] })).toMatchObject({ equal: true, rows: { same: 20_001 } });
  });

  test.each([
    [{ ...envs, keys: ['age'] }, /does not identify a row.*age=30/],
    [{ ...envs, keys: ['idd'] }, /Did you mean 'id'/],
    [{ operands: ['people'] }, /Compare people with what/],
    [{ operands: ['peple'], namespaces: ['v2'] }, /Did you mean 'people'/],
    [{ operands: ['people'], envs: ['prod', 'prod'] }, /nothing to compare/],
    [{ operands: ['people'], envs: ['prod'], namespaces: ['typo'] }, /no data at .*_namespaces\/typo/],
  ])('refuses %j', async (options, message) => {
    await expect(diffOf(project(), options)).rejects.toMatchObject({
      exitCode: 2,
      message: expect.stringMatching(message),
    });
  });
});

test('pipeline in a namespace starts from the real history, follows its own, and leaves the real data alone', async () => {
  const views = (day, ...names) => [
    `page_views/dt=2024-03-0${day}/a.csv`,
    ['email,pages', ...names.map((name) => `${name},p`)].join('\n'),
  ];
  const root = tempFolder(Object.fromEntries([views(1, 'a'), views(2, 'a', 'b'), views(3, 'b')]));
  const variables = { DATA_ROOT: root };
  const pipeline = operate(checkout, 'pipeline', variables);
  await pipeline.backfill('2024-03-01', '2024-03-04', { overrides: ['first_run=true'] });
  writeFiles(root, Object.fromEntries([views(2, 'a', 'a', 'b')]));

  const summary = await pipeline.backfill('2024-03-02', '2024-03-04', { namespace: 'v2' });

  expect(summary.exit_code, pipeline.printed()).toBe(0);
  expect(await pipeline.states('2024-03-01', '2024-03-04', { namespace: 'v2' })).toEqual(['missing', 'done', 'done']);
  expect(await pipeline.states('2024-03-01', '2024-03-04')).toEqual(['done', 'stale', 'done']);
  const options = { operands: ['user_pageviews'], namespaces: ['v2'], keys: ['email'], variables };
  const change = (as_of) => ({ left: { as_of, email: 'a', page_view: '2' }, right: { page_view: '3' } });
  expect(await diffOf(checkout, options)).toMatchObject({
    partitions: ['as_of=2024-03-03', 'as_of=2024-03-04'],
    rows: { same: 2, changed: 2, only_left: 0, only_right: 0 },
    samples: [change('2024-03-03'), change('2024-03-04')],
  });
  expect((await diffOf(checkout, { ...options, windowStart: '2024-03-01' })).rows).toMatchObject({ only_left: 1 });
});
