import 'job-submitter/vitest';
import fc from 'fast-check';
import { array, create_map, lit, t, when } from 'job-submitter';
import { assertFrameEqual, assertSchemaEqual, table, testFrame, testSession } from 'job-submitter/testing';
import { describe, expect, it, vi } from 'vitest';
import { compareRows } from '../../dependencies/testing/compare/rows.ts';

const failure = (actual, expected, options?) =>
  assertFrameEqual(actual, expected, options).then(
    () => 'equal',
    (error) => error.message,
  );
const lines = (text) => text.trim().replace(/^ {6}/gm, '');
const doubles = (...values) =>
  testFrame(
    { x: t.double },
    values.map((x) => ({ x })),
  );
const people = table`
  | name STRING | age INT |
  | Ada         | 36      |
  | Tim         |         |
`;

describe('frames for tests', () => {
  it("reads show()'s output back, as the text of a template", async () => {
    const schema = { text: t.string, 'a b': t.decimal(5, 2), tags: t.map(t.string, t.array(t.timestamp)) };
    const texts = ['a|b', 'null', '', ' x', 'line\nbreak', 'C:\\new', '`$' + '{x}`', null];
    const rows = texts.map((text) => ({ text, 'a b': '1.50', tags: { 'k"': ['2024-03-10T08:30:00.123456Z', null] } }));
    const frame = testFrame(schema, rows);
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    await frame.show(20, { truncate: false });
    const [[shown]] = write.mock.calls;
    write.mockRestore();

    const pasted = new Function('table', `return table\`${shown}\``)(table);

    expect(await pasted.collect()).toEqual(await frame.collect());
  });

  it('keeps an inserted value in its cell', async () => {
    const frame = table`
      | a STRING   | b STRING  | c STRING | d INT |
      | ${'x | y'} | ${'null'} | ${null}  | ${3}  |`;
    expect(await frame.collect()).toEqual([{ a: 'x | y', b: 'null', c: null, d: 3 }]);
  });

  it('gives a column that is left out its default, and keeps a null', async () => {
    const schema = { id: t.bigint.notNull(), name: t.string, age: t.int, city: t.string };
    const frame = testFrame(schema, people, { defaults: { id: 1, age: 9 } });
    expect(await frame.orderBy('name').collect()).toEqual([
      { id: 1n, name: 'Ada', age: 36, city: null },
      { id: 1n, name: 'Tim', age: null, city: null },
    ]);
  });

  it.each([
    [() => table`| age |`, "'age' needs a name and a type"],
    [() => table('| age INT |\n| old |'), "line 2 of the table, column age: 'old' is no int"],
    [() => testFrame('age INT', '| aeg |\n| 1 |'), "Unknown column 'aeg'. Did you mean 'age'?"],
    [() => testFrame('age INT', [{ aeg: 1 }]), "In row 1: Unknown column 'aeg'"],
    [() => testFrame('age INT', [], { defaults: { aeg: 1 } }), "In the defaults: Unknown column 'aeg'"],
    [() => testFrame('age INT NOT NULL', [{}]), 'the value is missing'],
    [() => testSession().read({}), 'testSession() has no datasets'],
  ])('refuses a mistake: %#', (make, message) => expect(make).toThrow(message));
});

describe('assertFrameEqual', () => {
  it('ignores the order of rows and columns, and nullability', async () => {
    const turned = table('| age INT | name STRING NOT NULL |\n| | Tim |\n| 36 | Ada |');
    expect(await failure(people.orderBy('name'), turned)).toBe('equal');
  });

  it('fails for a doubled row', async () => {
    expect(await failure(people.unionByName(people.filter((c) => c.name.eq('Ada'))), people)).toBe(
      lines(`
      The frames differ.

      Rows: 1 unexpected
      +------------+-------------+---------+
      |            | name STRING | age INT |
      +------------+-------------+---------+
      | unexpected | Ada         | 36      |
      +------------+-------------+---------+`),
    );
  });

  it('shows the schema first, then the rows of the columns that agree', async () => {
    const actual = table('| name STRING | age BIGINT | town STRING |\n| Ada | 36 | Oslo |\n| "null" | | |');
    const expected = table('| name STRING | age INT | city STRING |\n| Ada | 36 | Oslo |\n| null | | |');
    expect(await failure(actual, expected)).toBe(
      lines(`
      The frames differ.

      Schema:
        age is BIGINT, expected INT
        missing column: city STRING
        unexpected column: town STRING

      Rows: 1 missing, 1 unexpected
      +------------+-------------+
      |            | name STRING |
      +------------+-------------+
      | missing    | null        |
      | unexpected | "null"      |
      +------------+-------------+`),
    );
  });

  it('marks the cells that differ, given a key', async () => {
    expect(await failure(people, [{ name: 'Ada', age: 37 }, { name: 'Eve' }], { key: 'name' })).toBe(
      lines(`
      The frames differ.

      Rows: 1 changed, 1 missing, 1 unexpected
      +------------+-------------+-------------------+
      |            | name STRING | age INT           |
      +------------+-------------+-------------------+
      | changed    | Ada         | * 36, expected 37 |
      | missing    | Eve         | null              |
      | unexpected | Tim         | null              |
      +------------+-------------+-------------------+`),
    );
  });

  it('checks the order of rows when asked', async () => {
    const sorted = doubles(3, 1, 2).orderBy('x');
    expect(await failure(sorted, doubles(1, 2, 3), { checkRowOrder: true })).toBe('equal');
    expect(await failure(sorted, doubles(1, 3, 2), { checkRowOrder: true })).toBe(
      lines(`
      The frames differ.

      Rows: the same, but 2 are in another place
      +-----+-----------------+
      | row | x DOUBLE        |
      +-----+-----------------+
      | 2   | * 2, expected 3 |
      | 3   | * 3, expected 2 |
      +-----+-----------------+`),
    );
  });

  const [near, nested] = [{ tolerance: { absolute: 0.1 } }, { v: t.struct({ xs: t.array(t.double) }) }];
  const maps = (...entries) => testFrame({ m: t.map(t.string, t.int) }, [{ m: new Map(entries) }]);
  it.each([
    ['an ignored column', people, '| name |\n| Ada |\n| Tim |', { ignoreColumns: ['age'] }, 'equal'],
    ['a column left out', people, '| name |\n| Ada |\n| Tim |', {}, 'unexpected column: age INT'],
    ['no rows', people, [], {}, 'Rows: 2 unexpected'],
    [
      'column order',
      people,
      people.select('age', 'name'),
      { checkColumnOrder: true },
      'is name, age, expected age, name',
    ],
    ['nullability', doubles(), table`| x DOUBLE NOT NULL |`, { checkNullability: true }, 'x is nullable, expected NOT'],
    ['an exact float', doubles(0.1 + 0.2), doubles(0.3), {}, '0.30000000000000004'],
    ['the two zeros', doubles(-0), doubles(0), {}, 'equal'],
    ['a near float', doubles(1.05, 2), doubles(2, 1), near, 'equal'],
    ['a far float', doubles(1.2), doubles(1), near, '1 missing, 1 unexpected'],
    ['two floats near one', doubles(1, 1.01), doubles(1), near, 'Rows: 1 unexpected'],
    ['a relative tolerance', doubles(1010, 1.01), doubles(1000, 1), { tolerance: { relative: 0.02 } }, 'equal'],
    ['a near decimal', table('| d DECIMAL(4,2) |\n| 1.05 |'), [{ d: 1 }], near, 'equal'],
    ['a near nested float', testFrame(nested, [{ v: { xs: [1.05] } }]), [{ v: { xs: [1] } }], near, 'equal'],
    ['an integer', people.limit(9), [{ name: 'Ada', age: 37 }, { name: 'Tim' }], { tolerance: { absolute: 5 } }, '37'],
    ['NaN and NaN', doubles(NaN), doubles(NaN), {}, 'equal'],
    ['NaN, forbidden', doubles(NaN), doubles(NaN), { equalNaN: false }, '| unexpected | NaN'],
    ['NaN and null', doubles(NaN), doubles(null), near, '| missing    | null'],
    ['NaN and a number', doubles(NaN), doubles(1), { tolerance: { absolute: 1e300 } }, '| unexpected | NaN'],
    ['infinity', doubles(1), doubles(Infinity), { tolerance: { relative: 1 } }, 'Infinity'],
    ['the order in a map', maps(['a', 1], ['b', 2]), maps(['b', 2], ['a', 1]), {}, 'equal'],
    ['a value in a map', maps(['a', 1]), maps(['a', 2]), {}, '{"a": 2}'],
    ['a misspelt option', people, people, { checkOrder: true }, "no option 'checkOrder'"],
    ['a misspelt column', people, people, { ignoreColumns: ['aeg'] }, "ignoreColumns: Unknown column 'aeg'"],
    ['a misspelt key', people, people, { key: 'nmae' }, "key: Unknown column 'nmae'"],
    ['nothing to compare', people, people, { ignoreColumns: ['name', 'age'] }, 'no column to compare'],
    ['a bare tolerance', people, people, { tolerance: 0.1 }, '{ absolute: 1e-9 }'],
    ['a promise', Promise.resolve(people), people, {}, 'a promise: await it first'],
  ])('judges %s', async (_, actual, expected, options, outcome) => {
    const message = await failure(actual, expected, options);
    expect(outcome === 'equal' ? message : message.includes(outcome) ? outcome : message).toBe(outcome);
  });

  it('pairs as many near rows as any pairing would', () => {
    const schema = ['x', 'y'].map((name) => ({ name, type: { kind: 'double' }, nullable: true }));
    const most = ([row, ...rest], others) =>
      row === undefined
        ? 0
        : Math.max(
            most(rest, others),
            ...others.map((other, at) =>
              row.every((value, column) => Math.abs(value - other[column]) <= 1)
                ? 1 + most(rest, others.toSpliced(at, 1))
                : 0,
            ),
          );
    const rows = (width) => fc.array(fc.array(fc.nat(4), { minLength: width, maxLength: width }), { maxLength: 5 });
    const cases = fc.constantFrom(1, 2).chain((width) => fc.tuple(fc.constant(width), rows(width), rows(width)));
    const property = fc.property(cases, ([width, actual, expected]) => {
      const found = compareRows(schema.slice(0, width), actual, expected, { absolute: 1, relative: 0, equalNaN: true });
      const pairs = most(actual, expected);
      expect([found.unexpected.count, found.missing.count]).toEqual([actual.length - pairs, expected.length - pairs]);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe('large frames', () => {
  const large = testSession()
    .range(5000)
    .withColumns((c) => ({ x: c.id.cast(t.double), tags: array(create_map(lit('a'), c.id, lit('b'), c.id)) }));

  it('are compared without fetching their rows', async () => {
    const collect = vi.spyOn(Reflect.get(large, 'runner'), 'collect');
    const turned = large.withColumn('tags', (c) => array(create_map(lit('b'), c.id, lit('a'), c.id)));
    const changed = turned
      .withColumn('x', (c) => when(c.id.eq(4321), lit(NaN)).otherwise(c.x.plus(0.01)))
      .unionByName(large.filter((c) => c.id.eq(7)));

    const message = await failure(changed, large, { key: 'id', tolerance: { absolute: 0.1 } });

    expect(message).toContain('Rows: 1 changed, 1 unexpected');
    expect(message).toMatch(/\| changed +\| 4321 +\| \* NaN, expected 4321 +\|/);
    const fetched = await Promise.all(collect.mock.results.map(({ value }) => value));
    expect(Math.max(...fetched.map((rows) => rows.length))).toBeLessThan(2500);
    collect.mockRestore();
  });

  it('have their differences counted, and the first ones shown', async () => {
    const ids = large.select('id');
    const message = await failure(ids.unionByName(ids), ids);
    expect(message).toContain('Rows: 5000 unexpected');
    expect(message).toContain('At most 20 of each kind are shown.');
  });

  it('have their order checked', async () => {
    const ids = large.select('id');
    const swapped = ids.orderBy((c) => when(c.id.eq(4000), 4001).when(c.id.eq(4001), 4000).otherwise(c.id));
    expect(await failure(swapped, ids.orderBy('id'), { checkRowOrder: true })).toMatch(
      /2 are in another place.*\| 4001 \| \* 4001, expected 4000 \|/s,
    );
  });

  it('hold no NaN where none may be', async () => {
    const frame = large.select((c) => ({ x: when(c.id.eq(1), lit(NaN)).when(c.id.gt(2), c.x) }));
    expect(await failure(frame, frame, { equalNaN: false })).toContain('Rows: 1 missing, 1 unexpected');
  });
});

describe('assertSchemaEqual', () => {
  it('takes frames, records of types and DDL', () => {
    assertSchemaEqual(people, { age: t.int, name: t.string });
    expect(() => assertSchemaEqual(people, 'name STRING, age DATE')).toThrow(
      'The schemas differ.\n\nSchema:\n  age is INT, expected DATE',
    );
  });

  it('finds nullability inside nested types', () => {
    const of = (element) => ({ a: t.struct({ b: t.array(element) }) });
    expect(() => assertSchemaEqual(of(t.int), of(t.int.notNull()), { checkNullability: true })).toThrow(
      'a.b[] is nullable, expected NOT NULL',
    );
  });
});

describe('the matchers', () => {
  it('fail with the same text', async () => {
    await expect(expect(people).toEqualFrame([])).rejects.toThrow('Rows: 2 unexpected');
    expect(() => expect(people).toHaveSchema('name STRING')).toThrow('unexpected column: age INT');
  });

  it('can be negated', async () => {
    await expect(people).not.toEqualFrame([]);
    await expect(expect(people).not.toEqualFrame(people)).rejects.toThrow('expected to differ');
  });
});
