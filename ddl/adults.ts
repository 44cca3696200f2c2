import { defineDataset, t } from 'job-submitter';

/** The users who are of age. Each run replaces all of them. */
export const adults = defineDataset({
  name: 'adults',
  schema: { full_name: t.string, age: t.int },
});
