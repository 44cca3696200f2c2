import { defineDataset, t } from 'job-submitter';

const event = { ts: t.timestamp, user_id: t.bigint, ad_id: t.bigint };

/** Who looked at which ad, and when. */
export const events = defineDataset({ name: 'events', schema: event, partitionBy: { dt: 'date' } });

/** The events of known ads, each with its ad's name. */
export const eventsJoined = defineDataset({
  name: 'events_joined',
  schema: { ...event, name: t.string },
  partitionBy: { dt: 'date' },
});

/** The events that name no ad, or one that does not exist. */
export const eventsInvalid = defineDataset({ name: 'events_invalid', schema: event, partitionBy: { dt: 'date' } });
