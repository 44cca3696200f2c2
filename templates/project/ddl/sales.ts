import { defineDataset, t } from 'job-submitter';

export const orders = defineDataset({
  name: 'orders',
  format: 'csv',
  schema: { product: t.string.notNull(), amount: t.decimal(10, 2).notNull() },
});

export const sales = defineDataset({
  name: 'sales',
  schema: { product: t.string, orders: t.bigint, revenue: t.decimal(20, 2) },
  partitionBy: { dt: 'date' },
});
