import type { ConfigSchema, Field } from '../fields.ts';

const text = { format: 'string', default: undefined } as const;

// No setting has a default, so that what is not set here comes from the dataset's declaration.
const dataset = {
  path: { ...text, doc: 'Where the dataset lives; by default <storage.root>/<name>' },
  format: { ...text, doc: 'How the dataset is stored' },
  version: { doc: 'The Delta version to read', format: 'nat', default: undefined },
  timestamp: { ...text, doc: 'Read the Delta version as of this time' },
  url: { ...text, doc: 'Database URL' },
  table: { ...text, doc: "Table in the database, or without a URL in Spark's catalog" },
  query: { ...text, doc: 'Query to read in place of a table' },
  user: { ...text, doc: 'Database user' },
  password: { ...text, doc: 'Database password', sensitive: true },
} as const satisfies ConfigSchema;

export const datasets = {
  doc: 'Settings of the datasets that ddl/ declares, by name',
  format: 'map',
  values: dataset,
  default: {},
} as const satisfies Field;
