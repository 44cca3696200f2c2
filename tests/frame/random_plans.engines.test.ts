// Each random plan is also worked out on plain arrays. Both engines must give that result, and so agree.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as F from '../../dependencies/index.ts';
import { testEngine } from '../support/session.ts';
import { sharedSession } from '../support/shared_session.ts';
import { bag } from './rows.ts';

const { t, Window } = F;
const session = await sharedSession();

// Every step takes and gives these columns, so that any step can follow any other.
const NAMES = ['a', 'b', 'c'];
const shape = { a: t.int, b: t.int, c: t.int };
const text = (row) => JSON.stringify([row.a, row.b, row.c]);
const compare = (x, y) => (x ?? -Infinity) - (y ?? -Infinity) || 0;
const byKeys = (keys, sign) => (p, q) => sign * (keys.map((key) => compare(p[key], q[key])).find(Boolean) ?? 0);
const unique = (rows, keyOf) => rows.filter((row, at) => rows.findIndex((own) => keyOf(own) === keyOf(row)) === at);
const total = (values) => values.reduce((sum, value) => (value === null ? sum : (sum ?? 0) + value), null);
const copies = (rows, row) => rows.filter((other) => text(other) === text(row)).length;
const keysOf = (c, keys, sign) => keys.map((key) => (sign > 0 ? c[key].asc() : c[key].desc()));

function joinRows(left, right, how, matches, merge) {
  const partners = (row) => right.filter((other) => matches(row, other));
  if (how === 'semi' || how === 'anti') return left.filter((row) => partners(row).length > 0 === (how === 'semi'));
  const alone = (row) => (partners(row).length === 0 && (how === 'left' || how === 'full') ? [merge(row, {})] : []);
  const unmatched = right.filter(
    (other) => (how === 'right' || how === 'full') && !left.some((l) => matches(l, other)),
  );
  return [
    ...left.flatMap((row) => [...partners(row).map((other) => merge(row, other)), ...alone(row)]),
    ...unmatched.map((other) => merge({}, other)),
  ];
}

/** A step gives `[frame, rows]`, and `true` where the rows are now sorted or `false` where their order is lost. */
const STEPS = {
  compute: ({ frame, rows }, { keys: [x, y, z] }) => [
    frame.withColumn(x, (c) => c[y].plus(c[z]).mod(4)),
    rows.map((row) => ({ ...row, [x]: row[y] === null || row[z] === null ? null : (row[y] + row[z]) % 4 })),
  ],
  constant: ({ frame, rows }, { keys: [x], n }) => [frame.withColumn(x, () => n), rows.map((r) => ({ ...r, [x]: n }))],
  swap: ({ frame, rows }, { keys: [x, y] }) => [
    frame.withColumnsRenamed({ [x]: y, [y]: x }),
    rows.map((row) => ({ ...row, [x]: row[y], [y]: row[x] })),
  ],
  filter: ({ frame, rows }, { keys: [x, y], n }) => [
    frame.filter((c) => c[x].gte(n).or(c[y].isNull())),
    rows.filter((row) => (row[x] !== null && row[x] >= n) || row[y] === null),
  ],
  fillna: ({ frame, rows }, { keys: [x], n }) => [
    frame.fillna({ [x]: n }),
    rows.map((r) => ({ ...r, [x]: r[x] ?? n })),
  ],
  dropna: ({ frame, rows }, { keys: [x] }) => [frame.dropna({ subset: [x] }), rows.filter((row) => row[x] !== null)],
  cache: ({ frame, rows }) => [frame.cache(), rows],
  repartition: ({ frame, rows }, { keys: [x], n }) => [frame.repartition(n + 1, x), rows, false],
  sort: ({ frame, rows }, { keys, sign }) => [
    frame.orderBy((c) => keysOf(c, keys, sign)),
    rows.toSorted(byKeys(keys, sign)),
    true,
  ],
  limit: ({ frame, rows, sorted }, { n }) => (sorted ? [frame.limit(n + 3), rows.slice(0, n + 3)] : [frame, rows]),
  distinct: ({ frame, rows }) => [frame.distinct(), unique(rows, text), false],
  firstOfKey: ({ frame, rows, sorted }, { keys: [x] }) =>
    sorted ? [frame.dropDuplicates([x]), unique(rows, (row) => row[x]), false] : [frame, rows],
  explode: ({ frame, rows }, { keys: [x, y] }) => [
    frame.withColumn(x, (c) => F.array(c[x], c[y])).explode(x),
    rows.flatMap((row) => [row, { ...row, [x]: row[y] }]),
    false,
  ],
  window: ({ frame, rows }, { keys: [x, y, z], sign }) => [
    frame.withColumn(z, (c) => F.rank().over(Window.partitionBy(c[x]).orderBy(...keysOf(c, [y], sign)))),
    rows.map((row) => ({
      ...row,
      [z]: 1 + rows.filter((other) => other[x] === row[x] && byKeys([y], sign)(other, row) < 0).length,
    })),
  ],
  group: ({ frame, rows, sorted }, { keys: [x, y, z] }) => [
    frame.groupBy(x).agg((c) => ({ [y]: F.sum(c[y]).cast(t.int), [z]: sorted ? F.last(c[z]) : F.count().cast(t.int) })),
    unique(rows, (row) => row[x]).map((key) => {
      const group = rows.filter((row) => row[x] === key[x]);
      return { [x]: key[x], [y]: total(group.map((row) => row[y])), [z]: sorted ? group.at(-1)[z] : group.length };
    }),
    false,
  ],
  join: ({ frame, rows }, { keys: [x, y, z], how }, other) => [
    how === 'semi' || how === 'anti'
      ? frame.join(other.frame, x, how)
      : frame.drop(z).join(other.frame.drop(y), x, how),
    joinRows(
      rows,
      other.rows,
      how,
      (l, r) => l[x] !== null && l[x] === r[x],
      (l, r) => ({ [x]: l[x] ?? r[x] ?? null, [y]: l[y] ?? null, [z]: r[z] ?? null }),
    ),
    false,
  ],
  joinOn: ({ frame, rows }, { keys: [x, y, z], how }, other) => [
    (how === 'semi' || how === 'anti' ? frame : frame.drop(z)).join(
      other.frame.select(z),
      (l, r) => l[x].gt(r[z]),
      how,
    ),
    joinRows(
      rows,
      other.rows,
      how,
      (l, r) => l[x] !== null && r[z] !== null && l[x] > r[z],
      (l, r) => ({ [x]: l[x] ?? null, [y]: l[y] ?? null, [z]: r[z] ?? null }),
    ),
    false,
  ],
  union: ({ frame, rows }, _, other) => [frame.unionByName(other.frame), [...rows, ...other.rows], false],
  set: ({ frame, rows }, { n, sign }, other) => {
    const all = n % 2 === 1;
    const source = all ? rows : unique(rows, text);
    const kept = source.filter((row, at) => copies(source.slice(0, at), row) < copies(other.rows, row) === sign > 0);
    return [frame[`${sign > 0 ? 'intersect' : 'except'}${all ? 'All' : ''}`](other.frame), kept, false];
  },
};

const MOST_ROWS = 150;
const value = fc.option(fc.integer({ min: 0, max: 3 }), { freq: 4 });
const step = fc.record({
  kind: fc.constantFrom(...Object.keys(STEPS), 'sort', 'sort', 'limit'),
  keys: fc.shuffledSubarray(NAMES, { minLength: 3 }),
  n: fc.nat(3),
  sign: fc.constantFrom(1, -1),
  how: fc.constantFrom('inner', 'left', 'right', 'full', 'semi', 'anti'),
  other: fc.nat(9),
});
const plan = fc.record({
  rows: fc.array(fc.record({ a: value, b: value, c: value }, { noNullPrototype: true }), { maxLength: 12 }),
  steps: fc.array(step, { minLength: 1, maxLength: 10 }),
});

async function check({ rows, steps }) {
  const states = [{ frame: session.createDataFrame(rows, shape), rows, sorted: false }];
  for (const choice of steps) {
    const state = states.at(-1);
    const [frame, rows, sorted = state.sorted] = STEPS[choice.kind](
      state,
      choice,
      states[choice.other % states.length],
    );
    if (rows.length <= MOST_ROWS) states.push({ frame, rows, sorted });
  }
  const { frame, rows: expected, sorted } = states.at(-1);
  const found = await frame.collect();
  const arrange = sorted ? (list) => list : bag;
  expect(arrange(found.map(text))).toEqual(arrange(expected.map(text)));
  const promised = frame.schema.filter((field) => !field.nullable);
  expect(promised.filter(({ name }) => found.some((row) => row[name] === null))).toEqual([]);
}

it('gives the rows of a model for seeded random plans', { timeout: 600_000 }, async () => {
  const numRuns = Number(process.env.RANDOM_PLANS ?? { duckdb: 150, spark: 30 }[testEngine]);
  await fc.assert(fc.asyncProperty(plan, check), { seed: Number(process.env.RANDOM_SEED ?? 6), numRuns });
});
