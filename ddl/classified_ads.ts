import { defineDataset, t } from 'job-submitter';

/** The distinct views of classified ads in each half of a day. `hour` is the half's first, and `user_id` a hash. */
export const classifiedAds = defineDataset({
  name: 'classified_ads',
  schema: { user_id: t.string, event_type: t.string, object_type: t.string, address: t.string, city: t.string },
  partitionBy: { dt: 'date', hour: 'hour' },
  partitionSize: '12h',
});
