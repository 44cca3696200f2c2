import { expect, it } from 'vitest';
import { testSession } from '../../support/session.ts';

it('runs a plan of more queries than one statement can hold, and keeps its order', async () => {
  const { session } = await testSession();
  let frame = session.range(1100).orderBy((c) => c.id.desc());
  for (let count = 1099; count >= 2; count--) frame = frame.limit(count);
  expect(await frame.collect()).toEqual([{ id: 1099n }, { id: 1098n }]);
});
