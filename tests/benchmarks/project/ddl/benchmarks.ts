import { defineDataset, t } from 'job-submitter';

export const addresses = defineDataset({ name: 'addresses', schema: { id: t.bigint, address: t.string } });

export const cities = defineDataset({ name: 'cities', schema: { id: t.bigint, city: t.string } });

export const numbers = defineDataset({
  name: 'numbers',
  schema: { id: t.bigint, shard: t.bigint },
  partitionBy: { shard: 'value' },
});

export const total = defineDataset({ name: 'total', schema: { total: t.bigint } });
