import { defineDataset, t } from 'job-submitter';

export const ads = defineDataset({
  name: 'ads',
  format: 'jsonl',
  schema: { id: t.bigint.notNull(), name: t.string },
});
