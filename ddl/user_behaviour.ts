import { defineDataset, t } from 'job-submitter';

/** What users did, by the hour. An hour that is delivered again gets a higher `gen`. */
export const userBehaviour = defineDataset({
  name: 'user_behaviour',
  schema: {
    user_id: t.string,
    event_type: t.string,
    object_type: t.string,
    object: t.struct({ location: t.struct({ address: t.string }) }),
  },
  partitionBy: { year: 'year', month: 'month', day: 'day', hour: 'hour', gen: 'latest' },
  personal: ['user_id'],
  // An hour in which nothing happened has no folder.
  settings: { allow_gaps: true },
});
