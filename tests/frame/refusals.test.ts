import { inspect } from 'node:util';
import { expect, it, vi } from 'vitest';
import * as F from '../../dependencies/index.ts';
import { sharedSession } from '../support/shared_session.ts';

const { t, Window } = F;
const session = await sharedSession();
const people = session.createDataFrame(
  [{ id: 1, name: 'Ada' }],
  'id int NOT NULL, name string, tags map<string,int>, score double',
);
const teams = session.createDataFrame([], { id: t.int, name: t.string });
const textIds = session.createDataFrame([], { id: t.string });

// biome-ignore format: a case a line
const MISTAKES = {
  'a misspelt name': [() => people.select('nmae'), "Unknown column 'nmae'. Did you mean 'name'? Known columns: id, name, tags, score."],
  'a misspelt column': [() => people.filter((c) => c.Name.isNull()), "Did you mean 'name'?"],
  'a dropped column': [() => people.drop('name').orderBy('name'), "Unknown column 'name'"],
  'dropping what is not there': [() => people.drop('nmae'), "Did you mean 'name'?"],
  'renaming what is not there': [() => people.withColumnRenamed('nmae', 'x'), "Did you mean 'name'?"],
  'renaming onto a column': [() => people.withColumnRenamed('id', 'name'), "'name' appears twice"],
  'names that differ by case': [() => people.withColumn('ID', () => 1), 'only by case'],
  'a name that is no text': [() => people.withColumn(undefined, () => 1), "A column's name must be a string"],
  'no columns': [() => people.select(), 'at least one column'],
  'a list for select': [() => people.select(['id']), 'select(...names)'],
  'a value for a function': [() => people.withColumn('a', F.lit(1)), 'write (c) =>'],
  'SQL text for a condition': [() => people.filter('id > 1'), 'write (c) =>'],
  'a record without brackets': [() => people.select(() => {}), 'in brackets'],
  'an async function': [() => people.filter(async () => true), 'cannot be async'],
  'a column without a name': [() => people.agg((c) => F.max(c.id)), 'needs a name'],
  'a condition that is no boolean': [() => people.filter((c) => c.id), 'must be a boolean, but it is int'],
  "another frame's column": [() => people.filter(() => textIds.col('id').eq('a')), 'comes from another frame'],
  'an aggregate outside agg': [() => people.withColumn('m', (c) => F.max(c.id)), 'Use agg(…), or add .over(…)'],
  'an aggregate in an aggregate': [() => people.agg((c) => ({ m: F.max(F.sum(c.id)) })), /sum.*inside max|aggregate/],
  'a column that is not grouped': [() => people.groupBy('id').agg((c) => ({ n: c.name })), "'name' has many values"],
  'agg without an aggregate': [() => people.agg(() => ({ one: 1 })), 'needs an aggregate'],
  'a ranking without a window': [() => people.withColumn('n', () => F.row_number()), 'add .over(…)'],
  'a window in a filter': [() => people.filter((c) => F.rank().over(Window.orderBy(c.id)).eq(1)), 'Compute it with withColumn'],
  'first without an order': [() => people.groupBy('id').agg((c) => ({ n: F.first(c.name) })), 'orderBy'],
  'last after a step that loses the order': [() => people.orderBy('id').repartition(2).agg((c) => ({ n: F.last(c.name) })), 'orderBy'],
  'a collision in a join': [() => people.join(teams, 'id'), "other.withColumnRenamed('name', 'other_name')"],
  'a collision in a cross join': [() => people.crossJoin(teams), "have 'id', 'name'"],
  'a join key of text and number': [() => people.join(textIds, 'id'), "'id' is int on the left and string on the right"],
  'a join without a key': [() => people.join(teams), 'call crossJoin'],
  'a misspelt kind of join': [() => people.join(teams, 'id', 'lfet'), "Did you mean 'left'?"],
  'a join column of no side': [() => people.join(teams, () => people.col('id').eq(1), 'semi'), "Both sides of the join have 'id'"],
  'a promise for a frame': [() => people.join(Promise.resolve(teams), 'id'), 'await it first'],
  'a union of other columns': [() => teams.unionByName(people), "this frame lacks 'tags', 'score'"],
  'a union of text and number': [() => textIds.unionByName(teams.select('id')), "'id' is string in this frame and int in the other"],
  'comparing maps': [() => people.distinct(), "cannot compare 'tags'"],
  'sorting maps': [() => people.orderBy('tags'), "'tags' is map"],
  'exploding text': [() => people.explode('name'), "'name' is string"],
  'a negative limit': [() => people.limit(-1), 'whole number from 0'],
  'a fill that would be cut': [() => people.fillna({ id: 1.5 }), '1.5 is no int'],
  'an unknown option': [() => people.dropna({ subsets: ['id'] }), "no option 'subsets'"],
  'a pivot without values': [() => people.groupBy('id').pivot('name'), 'needs the values'],
  'a pivot value of another type': [() => people.groupBy('id').pivot('name', [1]).count(), '1 is no string'],
  'text as a number': [() => people.to({ name: t.int }), "'name' is string, which is no int"],
  'a row of another type': [() => session.createDataFrame([{ a: 1 }, { a: '2' }], { a: t.int }), "row 2, column a: '2' is no int"],
  'rows without types': [() => session.createDataFrame([{ a: 1 }]), 'rows and their types'],
  'a step that returns nothing': [() => F.transforms(function forgetful() {})(people), 'step 1 (forgetful)'],
};

it.each(Object.entries(MISTAKES))('refuses %s on the line that has it', (_name, [mistake, message]) => {
  expect(mistake).toThrow(F.SubmitError);
  expect(mistake).toThrow(message);
});

it('leaves a frame as it was', () => {
  people.withColumn('name', () => 1).drop('id');
  people.columns.pop();
  expect(() => people.schema.pop()).toThrow(TypeError);
  expect(people.columns).toEqual(['id', 'name', 'tags', 'score']);
});

it('shows a log its columns and none of its rows', () => {
  const frame = people.select('name');
  expect([inspect(frame), JSON.stringify(frame)]).toEqual(['DataFrame[name string]', '"DataFrame[name string]"']);
});

it('lets a step spread its columns, and chains steps in order', async () => {
  const add = (frame, amount) => frame.select((c) => ({ ...c, id: c.id.plus(amount) }));
  const double = (frame) => frame.withColumn('id', (c) => c.id.times(2));
  const chain = F.transforms(double, (frame) => frame.transform(add, 3), double);
  expect(await people.select('id', 'name').transform(chain).collect()).toEqual([{ id: 10, name: 'Ada' }]);
});

it('takes frames and columns from a second copy of the package', async () => {
  vi.resetModules();
  const { frameOf } = await import('../../dependencies/frame/frames.ts');
  const { planOf } = await import('../../dependencies/frame/plan_of.ts');
  const { lit } = await import('../../dependencies/index.ts');
  const foreign = frameOf(planOf(people.select('id')), undefined);
  const joined = people.join(foreign, 'id').select(() => ({ one: lit(1) }));
  expect(lit).not.toBe(F.lit);
  expect(await joined.collect()).toEqual([{ one: 1 }]);
});
