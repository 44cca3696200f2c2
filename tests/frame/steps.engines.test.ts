import { describe, expect, it, vi } from 'vitest';
import * as F from '../../dependencies/index.ts';
import { schemaToDdl } from '../../dependencies/plan/ddl.ts';
import { sharedSession } from '../support/shared_session.ts';
import { bag, inOrder, rowsOf } from './rows.ts';

const { t, Window } = F;
const session = await sharedSession();

function table(ddl: string, ...rows) {
  const names = Object.keys(t.fromDDL(ddl));
  const objects = rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
  return session.createDataFrame(objects, ddl);
}

const _ = null;
const people = table(
  'id int NOT NULL, team string, score int',
  [1, 'a', 10],
  [2, 'a', 30],
  [3, 'b', 20],
  [4, _, _],
  [5, 'b', 5],
);
const left = table('l string NOT NULL, k int', ['x', 1], ['y', 2], ['z', _]);
const right = table('k bigint, r string NOT NULL', [2, 'p'], [2, 'q'], [3, 's'], [_, 'n']);
const ones = table('n int', [1], [1], [1], [2], [_], [_]);
const others = table('n bigint', [1], [1], [3], [_]);
const gaps = table('a int, b double', [1, 1.5], [_, 2.5], [3, Number.NaN], [_, _]);
const lists = table('id int, xs array<string>', [1, ['a', _, 'c']], [2, []], [3, _]);

// biome-ignore format: a case a line
const UNORDERED = {
  'select keeps and computes in the order given': [() => people.filter((c) => c.id.eq(1)).select('team', (c) => ({ twice: c.score.times(2) }), (c) => c.id.alias('key')), 'team string, twice int, key int NOT NULL', [['a', 20, 1]]],
  'withColumn replaces in place, with the new type': [() => left.withColumn('l', (c) => c.k.gt(1)), 'l boolean, k int', [[false, 1], [true, 2], [_, _]]],
  'withColumns reads the columns as they were': [() => table('a int, b int', [1, 2]).withColumns((c) => ({ a: c.b, b: c.a })), 'a int, b int', [[2, 1]]],
  'renaming can swap': [() => table('a int, b string', [1, 'x']).withColumnsRenamed({ a: 'b', b: 'a' }), 'b int, a string', [[1, 'x']]],
  'filter drops the rows where it is null': [() => people.filter((c) => c.score.lt(20)).drop('team', 'score'), 'id int NOT NULL', [[1], [5]]],
  'a filter after a window does not change the window': [() => people.withColumn('n', () => F.count().over(Window.partitionBy(F.lit(1)))).filter((c) => c.id.eq(1)).select('n'), 'n bigint NOT NULL', [[5n]]],
  'distinct takes nulls as equal': [() => ones.distinct(), 'n int', [[1], [2], [_]]],
  'distinct takes NaN as one value and both zeros as another': [() => table('x double', [-0], [0], [Number.NaN], [Number.NaN]).distinct(), 'x double', [[0], [Number.NaN]]],
  'dropDuplicates keeps the first of an order': [() => people.orderBy((c) => c.score.desc()).drop('score').dropDuplicates(['team']), 'id int NOT NULL, team string', [[2, 'a'], [3, 'b'], [4, _]]],
  'an order outlives a cache': [() => people.orderBy((c) => c.score.desc()).drop('score').cache().dropDuplicates(['team']), 'id int NOT NULL, team string', [[2, 'a'], [3, 'b'], [4, _]]],
  'inner join: the key comes first, and null matches nothing': [() => left.join(right, 'k'), 'k int, l string NOT NULL, r string NOT NULL', [[2, 'y', 'p'], [2, 'y', 'q']]],
  'left join': [() => left.join(right, ['k'], 'left'), 'k int, l string NOT NULL, r string', [[1, 'x', _], [2, 'y', 'p'], [2, 'y', 'q'], [_, 'z', _]]],
  'right join': [() => left.join(right, 'k', 'right'), 'k bigint, l string, r string NOT NULL', [[2n, 'y', 'p'], [2n, 'y', 'q'], [3n, _, 's'], [_, _, 'n']]],
  'full join': [() => left.join(right, 'k', 'outer'), 'k bigint, l string, r string', [[1n, 'x', _], [2n, 'y', 'p'], [2n, 'y', 'q'], [3n, _, 's'], [_, 'z', _], [_, _, 'n']]],
  'semi join gives a row once': [() => left.join(right, 'k', 'left_semi'), 'k int, l string NOT NULL', [[2, 'y']]],
  'anti join keeps a null key': [() => left.join(right, 'k', 'anti'), 'k int, l string NOT NULL', [[1, 'x'], [_, 'z']]],
  'anti join by a condition, of a frame with itself': [() => left.join(left, (a, b) => a.k.lt(b.k), 'anti'), 'l string NOT NULL, k int', [['y', 2], ['z', _]]],
  'full join by a condition': [() => left.join(table('m int', [2], [0]), (a, b) => a.k.lt(b.m), 'full'), 'l string, k int, m int', [['x', 1, 2], ['y', 2, _], ['z', _, _], [_, _, 0]]],
  'a constant of the optional side is null without a match': [() => left.join(right.withColumn('r', () => 1).distinct(), 'k', 'left').drop('l'), 'k int, r int', [[1, _], [2, 1], [_, _]]],
  'a join on a constant': [() => table('a int', [1]).join(table('b int', [2]), () => false, 'full'), 'a int, b int', [[1, _], [_, 2]]],
  'a join on either of two conditions, with arithmetic': [() => table('a int', [4], [5]).join(table('b int', [2], [7]), (l, r) => l.a.div(r.b.plus(l.a).minus(l.a)).eq(2).or(F.concat(l.a.cast(t.string), 'x').rlike('^9')), 'full'), 'a int, b int', [[4, 2], [5, _], [_, 7]]],
  'a join matches NaN, and arrays that hold nulls': [() => table('x double, k array<int>', [Number.NaN, [1, _]]).join(table('x double, k array<int>', [Number.NaN, [1, _]], [Number.NaN, [1, 2]]), ['x', 'k']), 'x double, k array<int>', [[Number.NaN, [1, _]]]],
  'a filter guards the steps after it': [() => table('s string', ['1'], ['x']).filter((c) => c.s.rlike('^[0-9]+$')).withColumn('s', (c) => c.s.cast(t.int)).filter((c) => c.s.gt(0)), 's int', [[1]]],
  'a random column is the same wherever its frame is used': [() => [session.range(9).select(() => ({ r: F.uuid() }))].map((frame) => frame.except(frame))[0], 'r string NOT NULL', []],
  'a union widens nested types and decimals': [() => table('d decimal(3,2), s struct<a:array<int>>', ['1.25', { a: [1] }]).unionByName(table('d int, s struct<a:array<bigint>>', [7, _])), 'd decimal(12,2), s struct<a:array<bigint>>', [['1.25', { a: [1n] }], ['7.00', _]]],
  'cross join': [() => table('a int', [1], [2]).crossJoin(table('b int', [3], [4])), 'a int, b int', [[1, 3], [1, 4], [2, 3], [2, 4]]],
  'groupBy makes a group of the nulls': [() => people.groupBy('team').agg((c) => ({ total: F.sum(c.score), n: F.count() })), 'team string, total bigint, n bigint NOT NULL', [['a', 40n, 2n], ['b', 25n, 2n], [_, _, 1n]]],
  'a computed key may take the name of a column that is aggregated': [() => people.groupBy((c) => ({ id: c.id.mod(2) })).agg((c) => F.max(c.id).alias('most')).to({ id: t.int, most: t.int }), 'id int, most int', [[0, 4], [1, 5]]],
  'first and last may be null, unless told to ignore nulls': [() => people.orderBy('score').agg((c) => ({ a: F.first(c.team), b: F.first(c.team, true), c: F.last(c.team), all: F.collect_list(c.team) })), 'a string, b string, c string, all array<string> NOT NULL', [[_, 'b', 'a', ['b', 'a', 'b', 'a']]]],
  'a constant key is no position': [() => people.groupBy(() => ({ k: 7 })).count(), 'k int NOT NULL, count bigint NOT NULL', [[7, 5n]]],
  'agg of no rows gives one row': [() => people.limit(0).agg((c) => ({ n: F.count(), most: F.max(c.id) })), 'n bigint NOT NULL, most int', [[0n, _]]],
  'groups of no rows are no rows': [() => table('a int').groupBy('a').count(), 'a int, count bigint NOT NULL', []],
  'pivot leaves a cell without rows null': [() => people.groupBy((c) => ({ high: c.id.gt(2) })).pivot('team', ['a', 'c', _]).count(), 'high boolean NOT NULL, a bigint, c bigint, null bigint', [[false, 2n, _, _], [true, _, _, 1n]]],
  'pivot with several aggregates': [() => people.groupBy().pivot('team', ['a', 'b']).agg((c) => ({ lo: F.min(c.score), hi: F.max(c.score) })), 'a_lo int, a_hi int, b_lo int, b_hi int', [[10, 30, 5, 20]]],
  'unpivot widens and keeps nulls': [() => table('id int, a int, b bigint', [1, 2, _]).unpivot(['a', 'b'], 'k', 'v'), 'id int, k string NOT NULL, v bigint', [[1, 'a', 2n], [1, 'b', _]]],
  'unionByName matches names and widens': [() => table('a int, b string', [1, 'x']).unionByName(table('b string, a double', ['y', 2.5])), 'a double, b string', [[1, 'x'], [2.5, 'y']]],
  'unionByName can fill missing columns': [() => table('a int NOT NULL', [1]).unionByName(table('b date', ['2024-03-10']), { allowMissingColumns: true }), 'a int, b date', [[1, _], [_, '2024-03-10']]],
  except: [() => ones.except(others), 'n bigint', [[2n]]],
  exceptAll: [() => ones.exceptAll(others), 'n bigint', [[1n], [2n], [_]]],
  intersect: [() => ones.intersect(others), 'n bigint', [[1n], [_]]],
  intersectAll: [() => ones.intersectAll(others), 'n bigint', [[1n], [1n], [_]]],
  'set steps apply in the order written': [() => ones.unionByName(others).intersect(table('n int', [3])), 'n bigint', [[3n]]],
  'explode drops empty and null arrays': [() => lists.explode('xs'), 'id int, xs string', [[1, 'a'], [1, _], [1, 'c']]],
  'outer explode keeps them, with no position': [() => lists.explode('xs', 'x', { outer: true, position: 'at' }).drop('xs'), 'id int, at int, x string', [[1, 0, 'a'], [1, 1, _], [1, 2, 'c'], [2, _, _], [3, _, _]]],
  'explode of a map gives entries': [() => table('m map<string,int>', [{ a: 1, b: _ }]).explode('m').select((c) => ({ k: c.m.getField('key'), v: c.m.getField('value') })).to({ k: t.string, v: t.int }), 'k string, v int', [['a', 1], ['b', _]]],
  'explode takes one level': [() => table('xs array<array<int>>', [[[1, 2], [3]]]).explode('xs'), 'xs array<int>', [[[1, 2]], [[3]]]],
  'fillna fills NaN too': [() => gaps.fillna({ a: 0, b: -1 }), 'a int NOT NULL, b double NOT NULL', [[1, 1.5], [0, 2.5], [3, -1], [0, -1]]],
  'dropna drops NaN too': [() => gaps.dropna(), 'a int NOT NULL, b double NOT NULL', [[1, 1.5]]],
  'dropna of a subset': [() => gaps.dropna({ subset: ['b'] }), 'a int, b double NOT NULL', [[1, 1.5], [_, 2.5]]],
  'dropna where all are missing': [() => gaps.dropna({ how: 'all' }).select('a'), 'a int', [[1], [_], [3]]],
  'dropna below a threshold': [() => gaps.dropna({ thresh: 2 }), 'a int, b double', [[1, 1.5]]],
  'repartition and coalesce change no row': [() => left.repartition(3, 'k').repartition('l').coalesce(1).drop('k'), 'l string NOT NULL', [['x'], ['y'], ['z']]],
  'range counts down': [() => session.range(5, 0, -2), 'id bigint NOT NULL', [[5n], [3n], [1n]]],
  'an empty range': [() => session.range(3, 1), 'id bigint NOT NULL', []],
  'a column of nulls takes the type of the other side': [() => session.range(1).select(() => ({ s: _ })).cache().unionByName(table('s date', ['2024-03-10'])), 's date', [[_], ['2024-03-10']]],
};

// biome-ignore format: a case a line
const ORDERED = {
  'nulls come first when ascending': [() => people.orderBy('score'), [4, 5, 1, 3, 2]],
  'nulls come last when descending': [() => people.orderBy((c) => [c.team.desc(), c.score]), [5, 3, 1, 2, 4]],
  'an order outlives its key': [() => people.orderBy((c) => c.score.times(-1)).withColumn('score', () => 0).filter((c) => c.id.gt(1)), [4, 2, 3, 5]],
  'an order outlives a window': [() => people.orderBy((c) => c.id.desc()).withColumn('n', (c) => F.rank().over(Window.partitionBy(c.team).orderBy(c.score))), [5, 4, 3, 2, 1]],
  'limit comes before a later filter': [() => people.orderBy((c) => c.id.desc()).limit(3).filter((c) => c.id.lt(5)), [4, 3]],
  'a later sort replaces an earlier one': [() => people.orderBy('score').limit(3).orderBy('id'), [1, 4, 5]],
  'a constant key is no position': [() => people.orderBy(() => F.lit(3), (c) => c.id.desc()), [5, 4, 3, 2, 1]],
  'a null inside an array comes first': [() => table('id int, k array<int>', [1, [1, 2]], [2, [1, _]], [3, _], [4, []]).orderBy('k'), [3, 4, 2, 1]],
  'NaN comes last': [() => table('id int, k double', [1, Number.NaN], [2, Infinity], [3, -1]).orderBy('k'), [3, 2, 1]],
  'text sorts by code point': [() => table('id int, k string', [1, '😀'], [2, 'a'], [3, 'B'], [4, '\uFFFD']).orderBy('k'), [3, 2, 4, 1]],
  'a cache keeps an order': [() => people.orderBy('score').cache(), [4, 5, 1, 3, 2]],
  'explode keeps an order': [() => table('k int, id array<int>', [2, [1, 3]], [1, [9, 7]]).orderBy('k').explode('id'), [9, 7, 1, 3]],
};

describe('a step', () => {
  it.each(Object.entries(UNORDERED))('%s', async (_name, [make, ddl, rows]) => {
    const frame = make();
    expect(schemaToDdl(frame.schema)).toBe(ddl);
    expect(await rowsOf(frame)).toEqual(bag(rows));
  });

  it.each(Object.entries(ORDERED))('%s', async (_name, [make, ids]) => {
    expect((await inOrder(make().select('id'))).flat()).toEqual(ids);
  });

  it('takes any name for a column', async () => {
    const names = ['a b', 'a.b', 'a`b', 'a"b', "a'b", 'a\\b', '*/ x', '${x}', 'é😀', 'select', '__proto__', '2024'];
    names.push('t', 'l', 'r', 'e', '_rank', '_key1', '_order1', '_step1', '_place', 'then', 'rowid');
    const shape = Object.fromEntries(names.map((name) => [name, t.int]));
    const row = Object.fromEntries(names.map((name, at) => [name, at]));
    const frame = session.createDataFrame([row, row], shape);
    const result = frame
      .repartition(2, ...names)
      .join(frame, names)
      .orderBy((c) => c.t.plus(1))
      .dropDuplicates(['a.b'])
      .groupBy(...names)
      .count()
      .drop('count');
    expect((await result.collect()).map(Object.entries)).toEqual([Object.entries(row)]);
  });

  it('follows the order of its frame in first, last and collect_list', async () => {
    const shuffled = session.range(4000).select((c) => ({ k: c.id.mod(200), v: c.id.times(7919).mod(4001) }));
    const groups = shuffled
      .repartition(4)
      .orderBy((c) => c.v.desc())
      .groupBy('k')
      .agg((c) => ({ first: F.first(c.v), last: F.last(c.v), all: F.collect_list(c.v) }));
    const rows = await groups.collect();
    expect(rows).toHaveLength(200);
    for (const { first, last, all } of rows) {
      const sorted = all.toSorted((a, b) => Number(b - a));
      expect([first, last, all]).toEqual([sorted[0], sorted[19], sorted]);
    }
  });

  it('computes a random column once for each row', async () => {
    const frame = session
      .range(200)
      .withColumn('r', () => F.rand())
      .withColumn('same', (c) => c.r)
      .filter((c) => c.r.lt(0.5));
    expect((await frame.collect()).filter((row) => row.r !== row.same || row.r >= 0.5)).toEqual([]);
  });

  it('refuses a union of structs whose fields differ, rather than match them by position', () => {
    expect(() => table('s struct<a:int,b:int>').unionByName(table('s struct<b:int,c:int>'))).toThrow('Cast one side');
  });

  it('fails as bad data where `to` finds a null that it does not allow', async () => {
    const failure = { exitCode: 65, message: expect.stringContaining("'score' holds a null") };
    await expect(people.to({ score: t.bigint.notNull() }).collect()).rejects.toMatchObject(failure);
  });
});

describe('a long chain', () => {
  const repeat = (times, step, start) => Array.from({ length: times }).reduce((frame, _, at) => step(frame, at), start);

  it('runs 500 steps that each read the one before', async () => {
    const step = (frame, at) =>
      at % 2 ? frame.filter((c) => c.id.gte(at / 2)) : frame.withColumn('id', (c) => c.id.plus(1));
    expect(await rowsOf(repeat(500, step, session.range(2)))).toEqual([[250n], [251n]]);
  });

  it('does not double its work when each step reads a column twice', async () => {
    const step = (frame) => frame.withColumn('id', (c) => c.id.plus(c.id));
    expect(await rowsOf(repeat(60, step, session.range(1, 2)))).toEqual([[2n ** 60n]]);
  });

  it('unites 60 frames', async () => {
    const one = () => table('n int', [1]);
    expect(await repeat(59, (frame) => frame.unionByName(one()), one()).count()).toBe(60);
  });
});

describe('an action', () => {
  const sorted = people.orderBy('id');

  it('counts, and takes first rows', async () => {
    const none = people.filter(() => false);
    expect([await people.count(), await people.isEmpty(), await none.isEmpty()]).toEqual([5, false, true]);
    expect([await sorted.first(), await none.first()]).toEqual([{ id: 1, team: 'a', score: 10 }, undefined]);
    expect(await sorted.select('id').take(2)).toEqual([{ id: 1 }, { id: 2 }]);
  });

  it('streams rows, and can stop early', async () => {
    const seen = [];
    for await (const { id } of session.range(50_000).orderBy('id').toLocalIterator()) if (seen.push(id) === 3) break;
    expect(seen).toEqual([0n, 1n, 2n]);
  });

  it('computes a cache once', async () => {
    const random = session
      .range(20)
      .select(() => ({ r: F.uuid() }))
      .cache();
    expect(await rowsOf(random)).toEqual(await rowsOf(random.filter(() => true)));
  });

  it('goes to Arrow and back without loss', async () => {
    const row = [2n ** 63n - 1n, '12345678901234567890.123456789', '2024-03-10T01:02:03.000004Z', [{ a: 'é' }]];
    const frame = table('b bigint, d decimal(29,9), ts timestamp, s array<struct<a:string>>', row);
    expect(await inOrder(await session.fromArrow(await frame.toArrow()))).toEqual([row]);
  });

  it('prints rows, the schema and the plan', async () => {
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    await sorted.select('id').show(1);
    sorted.select('id').printSchema();
    await sorted.explain();
    const [shown, schema, plan] = write.mock.calls.map(([text]) => text);
    write.mockRestore();
    expect(shown).toMatch(/id INT.*\| +1 +\|.*only showing top 1 row\n$/s);
    expect(schema).toBe('root\n |-- id: integer (nullable = false)\n');
    expect(plan).toMatch(/ORDER BY.*\n\n.+/s);
  });
});

describe('session.sql', () => {
  it('reads frames by name and binds parameters', async () => {
    const text = 'SELECT team, sum(score) AS total FROM people WHERE score > :least GROUP BY team ORDER BY team DESC;';
    const schema = { team: t.string, total: t.bigint };
    const frame = await session.sql(text, { tables: { people }, params: { least: 5 }, schema });
    expect(await inOrder(frame)).toEqual([
      ['b', 20n],
      ['a', 40n],
    ]);
  });

  it('keeps a parameter a value, and a colon in a string or comment text', async () => {
    const params = { s: "'); -- \\' :s ${x}", at: new Date('2024-03-10T01:02:03Z'), n: 2n ** 60n };
    const text = "/* :a /* ' */ :b */ SELECT :s AS s, :at AS ts, :n AS n, ':s;' AS plain, '1'::int AS i -- :c";
    expect(await inOrder(await session.sql(text, { params }))).toEqual([
      [params.s, '2024-03-10T01:02:03Z', params.n, ':s;', 1],
    ]);
  });

  it('joins its own WITH, and gives a frame that later steps and queries can read', async () => {
    const once = await session.sql('with top as (select id from p where id > 3) select * from top', {
      tables: { p: people.filter((c) => c.id.lt(5)) },
    });
    const twice = await session.sql('SELECT id + 1 AS id FROM p', { tables: { p: once } });
    expect(await rowsOf(twice.join(people, 'id').select('score'))).toEqual([[5]]);
  });

  it("takes each engine's own text", async () => {
    const text = {
      duckdb: "SELECT len([1, 2])::int AS n, $$'$$ AS q",
      spark: "SELECT size(array(1, 2)) AS n, '\\'' AS q",
    };
    expect(await inOrder(await session.sql(text))).toEqual([[2, "'"]]);
  });

  it.each([
    ['SELECT :nmae AS a', /Did you mean 'name'/],
    ['DROP TABLE a', /takes one query/],
    ['SELECT 1 AS a; SELECT 2 AS a', /takes one query/],
    ['SELECT 1 AS a, 2 AS a', /'a' appears twice/],
    ['SELECT * FROM nowhere', /TABLE_OR_VIEW_NOT_FOUND/],
    [{ other: 'SELECT 1' }, /has a text for other/],
  ])('refuses %j', async (text, message) => {
    await expect(session.sql(text, { params: { name: 1 } })).rejects.toThrow(message);
  });
});
