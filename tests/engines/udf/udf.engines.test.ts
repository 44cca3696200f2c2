import { readFileSync } from 'node:fs';
import { array, BadDataError, coalesce, count, max, sum, t, transform, udf, Window, when } from 'job-submitter';
import { describe, expect, test } from 'vitest';
import { toShape } from '../../../dependencies/plan/sql_types.ts';
import { everyType, sampleRows } from '../../arrow/values.ts';
import { sharedSession } from '../../support/shared_session.ts';

const session = await sharedSession();

const MARK = '!';
const shout = udf([t.string.notNull()], t.string.notNull(), (text) => text.toUpperCase() + MARK);
const half = udf([t.int.notNull()], t.int, (n) => {
  if (n % 2 !== 0) throw new RangeError(`${n} is odd`);
  return n / 2;
});
const people = session.createDataFrame(
  [
    { name: 'ann', team: 'a', n: 4 },
    { name: 'bjørn', team: 'a', n: 3 },
    { name: null, team: 'b', n: 0 },
  ],
  { name: t.string, team: t.string, n: t.int },
);
const column = async (frame, name) => (await frame.collect()).map((row) => row[name]);

test('each type reaches a UDF, returns from it, and passes by it without loss', async () => {
  const shape = { id: t.int, ...toShape(everyType) };
  const rows = sampleRows(everyType, 60).map((values, id) => ({
    id,
    ...Object.fromEntries(everyType.map(({ name }, at) => [name, values[at]])),
  }));
  const echoes = (c) =>
    everyType.map(({ name }) => [`echo_${name}`, udf([shape[name]], shape[name], (x) => x)(c[name])]);

  const found = await session
    .createDataFrame(rows, shape)
    .withColumns((c) => Object.fromEntries(echoes(c)))
    .collect();

  expect(found.sort((a, b) => a.id - b.id)).toEqual(
    rows.map((row) => ({ ...row, ...Object.fromEntries(everyType.map(({ name }) => [`echo_${name}`, row[name]])) })),
  );
});

test('many strings of each length, with nulls among them, keep to their rows', async () => {
  const textOf = (id) =>
    id % 7n === 0n ? null : `${id % 3000n > 2500n ? 'é😀' : ''}${id}`.padEnd(Number(id % 40n), '.');
  const make = udf([t.bigint], t.string, textOf);
  const reverse = (text) => (text === null ? '' : [...text].reverse().join(''));
  const turn = udf([t.string], t.string, reverse);
  const odd = udf([t.bigint], t.array(t.bigint), (id) => (id % 2n === 0n ? null : [id, null]));

  const rows = await session
    .range(9000)
    .withColumn('text', (c) => make(c.id))
    .filter((c) => c.id.mod(5).ne(0))
    .withColumns((c) => ({ turned: turn(c.text), odd: odd(c.id) }))
    .collect();

  expect(rows).toHaveLength(7200);
  expect(rows).toEqual(
    rows.map(({ id }) => ({ id, text: textOf(id), turned: reverse(textOf(id)), odd: id % 2n ? [id, null] : null })),
  );
});

test('null skips a call only for a parameter that is declared notNull', async () => {
  const label = udf([t.string, t.bigint], t.string, (text, n) => `${text}:${typeof n}`);
  const answer = udf([], t.int, () => 42);
  const frame = people
    .orderBy('n')
    .select((c) => ({ a: shout(c.name), b: label(c.name, c.n), c: label('x', 1), d: answer() }));

  expect(frame.schema[0].nullable).toBe(true);
  expect(await frame.collect()).toEqual([
    { a: null, b: 'null:bigint', c: 'x:bigint', d: 42 },
    { a: 'BJØRN!', b: 'bjørn:bigint', c: 'x:bigint', d: 42 },
    { a: 'ANN!', b: 'ann:bigint', c: 'x:bigint', d: 42 },
  ]);
});

describe('a UDF can stand', () => {
  test('in a filter, a sort and another UDF', async () => {
    const frame = people.filter((c) => shout(c.team).eq('A!')).orderBy((c) => shout(c.name).desc());
    expect(
      await column(
        frame.select((c) => ({ x: shout(shout(c.name)) })),
        'x',
      ),
    ).toEqual(['BJØRN!!', 'ANN!!']);
  });

  test('inside and around an aggregate', async () => {
    const show = udf([t.string, t.bigint], t.string, (team, total) => `${team}=${total}`);
    const frame = people
      .groupBy('team')
      .agg((c) => ({ top: max(shout(c.name)), shown: show(c.team, sum(c.n)), n: count() }));
    expect(await frame.orderBy('team').collect()).toEqual([
      { team: 'a', top: 'BJØRN!', shown: 'a=7', n: 2n },
      { team: 'b', top: null, shown: 'b=0', n: 1n },
    ]);
  });

  test('on each side of a join condition', async () => {
    const others = session.createDataFrame([{ 'the `key`': 'ANN', _udf5: 1 }], { 'the `key`': t.string, _udf5: t.int });
    const joined = people.join(others, (l, r) => shout(l.name).eq(shout(r['the `key`'])), 'left');
    expect(await column(joined.orderBy('n'), '_udf5')).toEqual([null, null, 1]);
  });

  test('after a sort, which still decides the first row of each key', async () => {
    const frame = people
      .orderBy((c) => c.n.desc())
      .select((c) => ({ team: c.team, loud: shout(c.name) }))
      .dropDuplicates(['team']);
    expect(await column(frame.orderBy('team'), 'loud')).toEqual(['ANN!', null]);
  });

  test('over no rows', async () => {
    expect(
      await column(
        people.limit(0).select((c) => ({ x: shout(c.name) })),
        'x',
      ),
    ).toEqual([]);
  });
});

test('neither a UDF nor its arguments fail for a row that a condition keeps from it', async () => {
  const frame = people.orderBy('n').select((c) => ({
    even: when(c.n.mod(2).eq(0), half(c.n)).otherwise(-1),
    share: when(c.n.eq(0), 0).otherwise(half(c.n.times(24).div(c.n).cast(t.int))),
    first: coalesce(c.n, half(1)),
  }));
  expect(await frame.collect()).toEqual([
    { even: 0, share: 0, first: 0 },
    { even: -1, share: 12, first: 3 },
    { even: 2, share: 12, first: 4 },
  ]);
});

test('each action sees the values that variables have when it starts', async () => {
  const config = { step: 1 };
  const add = udf([t.int], t.int, (n) => n + config.step);
  const frame = people.agg((c) => ({ top: max(add(c.n)) }));

  expect(await column(frame, 'top')).toEqual([5]);
  config.step = 10;
  expect(await column(frame, 'top')).toEqual([14]);
});

describe('a failure names the UDF and its line', () => {
  const run = (fn) => people.select((c) => ({ x: fn(c.n) })).collect();

  test('when it throws', async () => {
    const lines = readFileSync(import.meta.filename, 'utf8').split('\n');
    const line = lines.findIndex((text) => text.startsWith('const half')) + 1;
    await expect(run(half)).rejects.toMatchObject({
      exitCode: 1,
      message: `[FAILED_EXECUTE_UDF] The UDF at udf.engines.test.ts:${line} failed: RangeError: 3 is odd`,
    });
  });

  test('when it finds bad data', async () => {
    const check = udf([t.int], t.int, function checkCount() {
      throw new BadDataError('no count');
    });
    await expect(run(check)).rejects.toMatchObject({
      exitCode: 65,
      message: expect.stringMatching(/^The UDF checkCount \(udf.engines.test.ts:\d+\) failed: no count$/),
    });
  });

  test('when its result is not of the declared type', async () => {
    await expect(run(udf([t.int], t.int, (n) => n / 2))).rejects.toThrow('In its result: 1.5 is no int.');
  });

  test('when it uses what cannot be copied', async () => {
    const reading = udf([t.int], t.string, (n) => readFileSync(String(n), 'utf8'));
    await expect(run(reading)).rejects.toThrow(
      /cannot be sent to an engine: it uses .*readFileSync, which is from node:fs/,
    );
  });
});

test.each([
  [() => people.select((c) => ({ x: shout(c.n) })), 'takes string as argument 1, not int'],
  [() => people.select((c) => ({ x: half(c.name) })), 'takes int as argument 1, not string'],
  [() => people.select((c) => ({ x: half(c.n.cast(t.bigint)) })), 'takes int as argument 1, not bigint'],
  [() => people.select((c) => ({ x: transform(array(c.n), (n) => half(n)) })), 'Give it the whole array'],
  [() => shout(), 'takes 1 argument(s), not 0'],
  [() => udf([t.int], t.int, async (n) => n), 'cannot be async'],
  [() => udf((n) => n, t.int), "udf takes the parameters' types"],
  [() => people.join(session.range(1), (l, r) => half(l.n.plus(r.id).cast(t.int)).eq(1)), 'both sides of a join'],
])('a wrong use fails where it is written: %#', (build, message) => {
  expect(build).toThrow(message);
});

test('strings reach a UDF from a stored table and through a join, wherever they lie in memory', async () => {
  const textOf = (id) => `${id % 2n ? 'ü' : 'u'} is a rather long text, number ${id}`;
  const make = udf([t.bigint], t.string, textOf);
  const same = udf([t.string, t.bigint], t.boolean, (text, key) => text === textOf(key));
  const stored = session
    .range(5000)
    .select((c) => ({ key: c.id, text: make(c.id) }))
    .cache();
  const shuffled = session
    .range(5000)
    .select((c) => ({ key: c.id.times(7919).mod(5000) }))
    .join(stored, 'key');

  expect(
    await stored
      .unionByName(shuffled)
      .filter((c) => same(c.text, c.key))
      .count(),
  ).toBe(10_000);
});

test('a UDF fails for no row that an earlier filter or join has dropped', async () => {
  const evens = session.createDataFrame([{ n: 4 }, { n: 0 }], { n: t.int });
  const large = (frame) => frame.filter((c) => half(c.n).gt(0)).select('n');
  const filtered = large(people.filter((c) => c.n.mod(2).eq(0)));

  expect(await column(filtered.unionByName(large(people.join(evens, 'n'))), 'n')).toEqual([4, 4]);
});

test('a UDF can take a window function, and be the argument of one', async () => {
  const byTeam = (c) => Window.partitionBy(shout(c.team));
  const frame = people.orderBy('n').select((c) => ({ x: shout(max(shout(c.name)).over(byTeam(c))) }));
  expect(await column(frame, 'x')).toEqual([null, 'BJØRN!!', 'BJØRN!!']);
});
