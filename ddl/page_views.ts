import { defineDataset, t } from 'job-submitter';

/** One row for each page that was viewed. */
export const pageViews = defineDataset({
  name: 'page_views',
  format: 'csv',
  schema: { email: t.string, pages: t.string },
  partitionBy: { dt: 'date' },
});
