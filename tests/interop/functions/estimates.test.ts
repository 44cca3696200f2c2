import { expect, test } from 'vitest';
import { approx_count_distinct, percentile_approx } from '../../../dependencies/frame/public_functions.ts';
import { testSession } from '../../support/session.ts';

test('Spark runs the estimates that DuckDB refuses', async () => {
  const { session } = await testSession({ engine: 'spark' });
  const estimates = session
    .range(1, 10)
    .agg((c) => ({ distinct: approx_count_distinct(c.id), middle: percentile_approx(c.id, 0.5) }));
  expect(await estimates.collect()).toEqual([{ distinct: 9n, middle: 5n }]);
});
