import { defineDataset, t } from 'job-submitter';

/** The distinct views of classified ads in each half of a day. `hour` is the half's first. */
export const classifiedAds = defineDataset({
  name: 'classified_ads',
  schema: { event_type: t.string, object_type: t.string, address: t.string, viewer: t.int, city: t.string },
  partitionBy: { dt: 'date', hour: 'hour' },
  partitionSize: '12h',
});
