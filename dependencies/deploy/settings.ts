import type { ConfigSchema, ValuesOf } from '../config/fields.ts';

const text = { format: 'string', nullable: true, default: null } as const;
const duration = { format: 'duration', nullable: true, default: null } as const;
const texts = { format: 'map', values: 'string', default: {} } as const;

/** The keys of `deployment.yaml`. */
export const deploymentSchema = {
  scheduler: { doc: 'airflow, kubernetes, systemd or cron', format: ['airflow', 'kubernetes', 'systemd', 'cron'] },
  releases: { doc: 'The folder or s3:// URL that holds the releases', format: 'path' },
  definitions: { doc: "The folder or s3:// URL for the scheduler's files", format: 'path' },
  installed_at: { ...text, doc: "Where the scheduler's machine has the definitions, if they are copied there" },
  s3: {
    endpoint: { ...text, doc: 'Address of an S3-compatible store' },
    region: { ...text, doc: 'AWS region' },
    path_style: { doc: 'Put the bucket in the path, not the host', format: 'boolean', nullable: true, default: null },
  },
  name: { ...text, doc: 'What the scheduler calls the job; by default <job>-<env>' },
  schedule: { ...text, doc: 'A cron expression; a job without one is not deployed' },
  timezone: { doc: "The schedule's zone", format: 'string', default: '${window.timezone}' },
  overrides: { doc: "Laid over the job's config: a map, or a list of key=value", format: '*', default: {} },
  variables: { ...texts, doc: 'Environment variables' },
  secrets: { ...texts, doc: 'Environment variables, each with the place where the scheduler finds its value' },
  resources: {
    cpu: { doc: 'Cores', format: 'number', nullable: true, default: null },
    memory: { doc: 'Memory', format: 'bytes', nullable: true, default: null },
  },
  retries: { doc: 'How often the scheduler repeats a run that may yet succeed', format: 'nat', default: 0 },
  retry_delay: { ...duration, doc: 'The wait before each retry' },
  timeout: { ...duration, doc: 'When the scheduler stops a try' },
  alerts: {
    email: { doc: 'Addresses that hear of a failure', format: 'list', items: 'string', default: [] },
    units: { doc: 'systemd units that a failure starts', format: 'list', items: 'string', default: [] },
  },
  node: { doc: "The Node.js program on the scheduler's machine", format: 'string', default: 'node' },
  user: { ...text, doc: 'The account that runs the job' },
  airflow: {
    pool: { ...text, doc: "The task's pool" },
    queue: { ...text, doc: "The task's queue" },
    tags: { doc: "The DAG's tags", format: 'list', items: 'string', default: [] },
  },
  kubernetes: {
    image: { doc: 'Any image with Node.js and glibc', format: 'string', default: 'node:22' },
    namespace: { ...text, doc: "The CronJob's namespace" },
    service_account: { ...text, doc: "The Pod's service account" },
    volumes: { ...texts, doc: 'Mount paths, each with the name of a PersistentVolumeClaim' },
  },
  cron: {
    timezone: { doc: "The zone of the machine's clock", format: 'string', default: 'UTC' },
    has_cron_tz: { doc: 'Whether this cron knows CRON_TZ, as cronie does', format: 'boolean', default: false },
  },
} as const satisfies ConfigSchema;

export type DeploymentSettings = ValuesOf<typeof deploymentSchema>;
