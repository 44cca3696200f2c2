import { defineDataset, t } from 'job-submitter';

/** Each email's running total. A snapshot is named for the end of the window that wrote it. */
export const userPageviews = defineDataset({
  name: 'user_pageviews',
  schema: { email: t.string, page_view: t.bigint, created_date: t.date, last_active: t.date },
  partitionBy: { as_of: 'date' },
  labelledBy: 'end',
});
