import type { ConfigSchema } from '../fields.ts';

const text = { format: 'string', nullable: true, default: null } as const;

export const storage = {
  root: { doc: 'The folder or URL that holds the datasets', format: 'string', default: 'data/${run:env}' },
  lock_timeout: {
    doc: "How long a write waits for another run's lock before it exits 75",
    format: 'duration',
    default: '30s',
  },
  personal_data: {
    policy: { doc: 'What reading does to a personal column', format: ['drop', 'hash'], default: 'drop' },
    key: { ...text, doc: 'The key that personal values are hashed with', sensitive: true },
  },
  s3: {
    endpoint: { ...text, doc: 'Address of an S3-compatible store' },
    region: { ...text, doc: 'AWS region' },
    profile: { ...text, doc: 'AWS profile that holds the credentials' },
    access_key_id: { ...text, doc: "Access key, in place of AWS's usual credentials", sensitive: true },
    secret_access_key: { ...text, doc: 'Secret of the access key', sensitive: true },
    session_token: { ...text, doc: 'Token of temporary credentials', sensitive: true },
    path_style: { doc: 'Put the bucket in the path, not the host', format: 'boolean', nullable: true, default: null },
    max_attempts: { doc: 'Tries of a throttled or broken request', format: 'positive_int', default: 5 },
  },
} as const satisfies ConfigSchema;
