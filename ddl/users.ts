import { defineDataset, t } from 'job-submitter';

/** A CSV file on a laptop. With `datasets.users.url`, a table in a database. */
export const users = defineDataset({
  name: 'users',
  format: 'csv',
  schema: { first_name: t.string, last_name: t.string, age: t.int },
});
