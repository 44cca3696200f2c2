import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import * as duckdb from '../../dependencies/engines/duckdb/expression.ts';
import * as spark from '../../dependencies/engines/spark/expression.ts';
import { Column } from '../../dependencies/frame/column.ts';
import * as library from '../../dependencies/frame/public_functions.ts';
import { columnReference, descendants } from '../../dependencies/plan/expressions.ts';
import { SIGNATURES } from '../../dependencies/plan/functions/signatures.ts';
import { GROUPS } from './cases/groups.ts';
import { documented, reference } from './reference.ts';
import { evaluate, t } from './suite.ts';

const scopeOf = (shape) =>
  Object.fromEntries(
    Object.entries(shape).map(([name, type]) => [name, new Column(columnReference({ name, ...type }), name)]),
  );

const scope = scopeOf({
  n: t.int,
  x: t.double,
  money: t.decimal(12, 2),
  s: t.string,
  d: t.date,
  ts: t.timestamp,
  list: t.array(t.int),
  map: t.map(t.string, t.int),
  record: t.struct({ city: t.string }),
});

const publicFunctions = Object.entries(library).flatMap(([name, value]) => (typeof value === 'function' ? [name] : []));

// DuckDB refuses these, and tests/interop runs them on Spark. `bad_data` is tested with the readers and writers.
const ESTIMATES = ['approx_count_distinct', 'percentile_approx'];

describe('the suite of cases', () => {
  const all = Object.values(GROUPS).flatMap(({ table, cases }) => cases.map((each) => ({ ...each, table })));

  test('reaches each function that a plan can call', () => {
    const nodes = all
      .filter(({ errorClass }) => !errorClass)
      .flatMap(({ source, table }) => descendants(evaluate(source, scopeOf({ id: t.int, ...table.shape })).expression));
    const reached = new Set(nodes.map((node) => node.name));
    expect(Object.keys(SIGNATURES).filter((name) => !reached.has(name))).toEqual(['bad_data', ...ESTIMATES]);
  });

  test('calls each public function and each method of a column', () => {
    const text = all.map(({ source }) => source).join('\n');
    const methods = Object.getOwnPropertyNames(Column.prototype).filter((name) => name !== 'constructor');
    expect(publicFunctions.filter((name) => !new RegExp(`(?<![.\\w])${name}\\(`).test(text)).sort()).toEqual(ESTIMATES);
    expect(methods.filter((name) => !text.includes(`.${name}(`))).toEqual([]);
  });
});

describe('the docs', () => {
  test('give each public function an example that calls it', () => {
    const shown = documented().flatMap(({ functions }) =>
      functions.filter(({ name, example }) => example.includes(`${name}(`)),
    );
    expect(shown.map(({ name }) => name).sort()).toEqual(publicFunctions.toSorted());
  });

  test('have a current table of functions (run this file with -u to renew it)', async () => {
    const file = fileURLToPath(new URL('../../docs/functions.md', import.meta.url));
    const [written] = readFileSync(file, 'utf8').split(/^(?=## Reference$)/m);
    await expect(`${written}${reference()}`).toMatchFileSnapshot(file);
  });
});

describe('a mistake fails where the column is built, and says what would work', () => {
  // biome-ignore format: a case a line
  test.each([
    ['upper(list)', "upper needs string, but the column 'list' is array<int>."],
    ['sum(d)', "sum needs a number, but the column 'd' is date."],
    ["sum('n')", 'sum takes a column, not its name: write c.n.'],
    ['n.eq(d)', "cannot combine int ('n') and date ('d')"],
    ['d.plus(1)', 'use date_add'],
    ['d.cast(t.int)', 'There is no cast from date to int.'],
    ["n.cast('integr')", "Did you mean 'integer'?"],
    ['n.eq(undefined)', 'Check for a misspelt name, or write null.'],
    ['n + 1', 'Use its methods'],
    ['`id-${n}`', 'concat(…) for text'],
    ['when(n, 1)', 'needs a boolean condition'],
    ["when(n.gt(1), 1).otherwise(list)", 'cannot combine int and array<int>'],
    ["record.getField('ctiy')", "Did you mean 'city'?"],
    ['struct(n.plus(1))', 'Each field of a struct needs a name'],
    ['struct(n, n)', "The name 'n' appears twice."],
    ["create_map('a')", 'keys and values in pairs'],
    ['map.eq(map)', 'a type without maps'],
    ['array_contains(list, d)', "like the array's elements"],
    ['filter(list, (each) => each)', 'a function that gives a boolean'],
    ['rlike(s, s)', 'a plain string value here, not a column'],
    ["like(s, 'a\\\\b')", 'a backslash can only stand before'],
    ["date_format(d, 'YYYY-MM-dd')", "Write 'yyyy' for the year."],
    ["date_format(d, '%Y-%m-%d')", 'no % codes'],
    ["to_timestamp(s, 'yyyy-MM-ddTHH')", 'Put text in single quotes'],
    ["to_date(s, 'EEE d')", 'but not read it'],
    ["date_trunc('hours', ts)", "Did you mean 'hour'?"],
    ["from_utc_timestamp(ts, 'europe/oslo')", 'is no zone'],
    ["get_json_object(s, 'a.b')", 'is no JSON path'],
    ['from_json(s, t.int)', 'reads a struct, an array, or a map'],
    ['percentile(x, 95)', 'from 0 to 1, not 95'],
    ['sha2(s, 128)', '224, 256, 384 or 512'],
    ['sum(max(n))', 'in an earlier step'],
    ['rank().over(Window.partitionBy(s))', 'depends on the order of the rows'],
    ['last(n).over(Window)', 'depends on the order of the rows'],
    ['sum(n).over(Window.rowsBetween(-1, 0))', 'depends on the order of the rows'],
    ['lag(n).over(Window.orderBy(d).rowsBetween(-1, 0))', 'takes no frame'],
    ['sum(n).over(Window.orderBy(ts).rangeBetween(-60, 0))', 'order by unix_timestamp'],
    ['Window.orderBy(d).rowsBetween(1, -1)', 'the lesser first'],
    ["Window.partitionBy('s')", 'not their names'],
    ['count_distinct(n).over(Window)', 'size(collect_set(x).over(w))'],
    ['n.over(Window)', 'needs an aggregate or a ranking function'],
  ])('%s', (source, text) => {
    expect(() => evaluate(source, scope)).toThrow(text);
  });
});

test.each(['approx_count_distinct(n)', 'percentile_approx(x, 0.5)'])('DuckDB refuses %s by name', (source) => {
  const { expression } = evaluate(source, scope);
  expect(() => duckdb.expressionSql(expression)).toThrow(`${source.split('(')[0]} does not run on DuckDB`);
});

describe('SQL grows in step with nesting', () => {
  const steps = [
    ['x', 'round(x.div(x2), 2)'],
    ['money', 'money.div(3).cast(t.decimal(12, 2))'],
    ['n', 'pmod(hash(n), n2).cast(t.string).cast(t.int)'],
    ['s', 'initcap(upper(lower(substring(s, n2, 5))))'],
    ['s', "get_json_object(to_json(struct({ s })), '$.s')"],
    ['s', "array_join(split(s, ',', 2), s2)"],
    ['ts', "date_format(ts, 'y D K').cast(t.timestamp)"],
    ['list', 'array_union(slice(array_distinct(list), n2, 2), array(1))'],
    ['list', 'transform(sort_array(list, false), (each, at) => each.plus(at))'],
  ];
  const others = { x2: scope.x, n2: scope.n, s2: scope.s };

  test.each(steps)('of %s in %s', (name, source) => {
    const nested = (depth) => (depth === 0 ? scope[name] : evaluate(source, { ...others, [name]: nested(depth - 1) }));
    for (const { expressionSql } of [duckdb, spark]) {
      const [ten, twenty, thirty] = [10, 20, 30].map((depth) => expressionSql(nested(depth).expression).length);
      expect(thirty - twenty).toBe(twenty - ten);
    }
  });
});

test('a random operand is computed once, even where the SQL needs it many times', () => {
  expect(duckdb.expressionSql(evaluate('round(rand(), 2)').expression).match(/random\(\)/g)).toHaveLength(1);
});
