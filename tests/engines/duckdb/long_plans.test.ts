import { expect, it } from 'vitest';
import { sum, Window } from '../../../dependencies/index.ts';
import { testSession } from '../../support/session.ts';

it('runs a plan of more queries than one statement can hold, and keeps its order', async () => {
  const { session } = await testSession();
  let frame = session.range(1100).orderBy((c) => c.id.desc());
  for (let count = 1099; count >= 2; count--) frame = frame.limit(count);
  expect(await frame.collect()).toEqual([{ id: 1099n }, { id: 1098n }]);
});

it('plans aggregates and windows that each read the one before, which doubles the work of an uncut chain', async () => {
  const { session } = await testSession();
  let frame = session.range(1);
  for (let step = 0; step < 40; step++)
    frame = frame
      .groupBy('id')
      .count()
      .select((c) => ({ id: c.id.plus(c.count) }));
  for (let step = 0; step < 40; step++)
    frame = frame.withColumn('id', (c) => sum(c.id).over(Window.partitionBy(c.id)).plus(1));
  expect(await frame.collect()).toEqual([{ id: 80n }]);
});
