import 'job-submitter/vitest';
import { inMemory, testFrame } from 'job-submitter/testing';
import { expect, test } from 'vitest';
import { orders, sales } from '../ddl/sales.ts';
import * as job from '../jobs/sales_by_product.ts';

test('sums the orders of each product, without the small ones', async () => {
  const placed = testFrame(
    orders,
    `| product | amount |
     | tea     | 4.50   |
     | tea     | 9.00   |
     | sugar   | 0.40   |`,
  );

  await expect(job.transform(placed, 1)).toEqualFrame([{ product: 'tea', orders: 2, revenue: '13.50' }]);
});

test("a run replaces its own day's sales", async () => {
  const memory = inMemory().given(orders, [{ product: 'tea', amount: '4.50' }]);

  const { writes } = await memory.run('sales_by_product', { module: job, windowStart: '2024-03-10' });

  expect(writes).toEqual([{ dataset: 'sales', mode: 'overwrite_window', partitions: ['dt=2024-03-10'], rows: 1 }]);
  await expect(memory.read(sales)).toEqualFrame([{ product: 'tea', orders: 1, revenue: '4.50' }]);
});
