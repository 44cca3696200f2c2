import type { ConfigSchema } from '../fields.ts';

const text = { format: 'string', nullable: true, default: null } as const;

export const run = {
  state_dir: { doc: 'Where run records are kept', format: 'string', default: '${storage.root}/_runs' },
  timeout: { doc: 'Stops a run that takes longer', format: 'duration', nullable: true, default: null },
  retries: { doc: 'How often to repeat a run that would exit 75', format: 'nat', default: 0 },
  retry_delay: { doc: 'The wait before the first retry; it doubles each time', format: 'duration', default: '30s' },
  retry_max_delay: { doc: 'The longest wait between retries', format: 'duration', default: '10m' },
  lineage: {
    url: { ...text, doc: 'Address of an OpenLineage collector', env: 'OPENLINEAGE_URL' },
    endpoint: { doc: "The collector's path", format: 'string', default: 'api/v1/lineage', env: 'OPENLINEAGE_ENDPOINT' },
    api_key: { ...text, doc: "The collector's key", sensitive: true, env: 'OPENLINEAGE_API_KEY' },
    file: { ...text, doc: 'A file that OpenLineage events are appended to' },
    namespace: {
      doc: "The jobs' namespace in OpenLineage",
      format: 'string',
      default: 'job-submitter',
      env: 'OPENLINEAGE_NAMESPACE',
    },
  },
} as const satisfies ConfigSchema;
