import { posix } from 'node:path';
import { brotliCompressSync, constants } from 'node:zlib';
import { stringify } from 'yaml';
import { isS3 } from '../../datasets/stores/store_of.ts';
import { shellWord } from '../../runs/repeat.ts';
import type { Launcher } from '../launcher_source.ts';
import type { Definition } from '../pointer.ts';
import { cronText } from '../schedule.ts';
import { type Fault, FINAL_CODES, type Scheduler, seconds } from './scheduler.ts';

const LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/;
const SUBDOMAIN = /^[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?$/;
const LAUNCHER_FOLDER = '/opt/job-submitter';
const JOB_NAME = 'SUBMIT_SCHEDULER_KUBERNETES_JOB';
const NO_ALERTS = 'Alert on failed Jobs in the monitoring of the cluster.';

/** Kubernetes reads YAML 1.1, in which a bare `no` or `1:30` is no text. */
const yaml = (value: object): string =>
  stringify(value, {
    defaultStringType: 'QUOTE_DOUBLE',
    defaultKeyType: 'PLAIN',
    doubleQuotedAsJSON: true,
    aliasDuplicateObjects: false,
    lineWidth: 0,
  });

/** Kubernetes expands `$(NAME)` in commands and variables. */
const literal = (text: string): string => text.replaceAll('$', () => '$$');

const mapName = ({ hash }: Launcher): string => `submit-launcher-${hash}`;

const metadata = (name: string, { kubernetes }: Definition) => ({
  name,
  namespace: kubernetes.namespace ?? undefined,
  labels: { 'app.kubernetes.io/managed-by': 'job-submitter' },
});

/** `kubectl apply` copies an object into an annotation of at most 256 KiB, which the AWS SDK alone would overflow. */
function packed({ source }: Launcher): string {
  const params = { [constants.BROTLI_PARAM_QUALITY]: 9 };
  const bytes = brotliCompressSync(`${source}\n//# sourceURL=launch.mjs\n`, { params });
  return `import { brotliDecompressSync } from 'node:zlib';
const source = brotliDecompressSync(Buffer.from('${bytes.toString('base64')}', 'base64'));
await import('data:text/javascript;base64,' + source.toString('base64'));
`;
}

function container(definition: Definition, flags: readonly string[]) {
  const { cpu, memory } = definition.resources;
  const amounts = {
    cpu: cpu === null ? undefined : `${Math.ceil(cpu * 1000)}m`,
    memory: memory === null ? undefined : `${Math.ceil(memory / 2 ** 20)}Mi`,
  };
  const secrets = Object.entries(definition.secrets).map(([name, reference]) => {
    const [secret, key] = reference.split('/');
    return { name, valueFrom: { secretKeyRef: { name: secret, key } } };
  });
  return {
    name: 'job',
    image: definition.kubernetes.image,
    command: [literal(definition.node), `${LAUNCHER_FOLDER}/launch.mjs`],
    args: [...flags.map(literal), `--kubernetes-job=$(${JOB_NAME})`],
    env: [
      { name: JOB_NAME, valueFrom: { fieldRef: { fieldPath: "metadata.labels['batch.kubernetes.io/job-name']" } } },
      ...Object.entries(definition.variables).map(([name, value]) => ({ name, value: literal(value) })),
      ...secrets,
    ],
    resources: cpu === null && memory === null ? undefined : { requests: amounts, limits: amounts },
    volumeMounts: [
      { name: 'launcher', mountPath: LAUNCHER_FOLDER, readOnly: true },
      ...Object.keys(definition.kubernetes.volumes).map((mountPath, at) => ({ name: `volume-${at}`, mountPath })),
    ],
  };
}

export const kubernetes: Scheduler = {
  name: { pattern: /^[a-z]([a-z0-9-]{0,50}[a-z0-9])?$/, expects: 'up to 52 lower-case letters, digits and -' },
  secret: { pattern: /^[a-z0-9][a-z0-9.-]*\/[\w.-]+$/, expects: 'a Secret and its key, as in database/password' },
  lacks: {
    retry_delay: 'A Job waits 10 s, and twice as long each time. For late input, set run.retries under overrides.',
    'alerts.email': NO_ALERTS,
    'alerts.units': NO_ALERTS,
    user: 'Use kubernetes.service_account, or an image with that user.',
    installed_at: 'The launcher travels in a ConfigMap.',
  },

  faults({ kubernetes: { namespace, service_account, volumes } }) {
    const names = [
      ['namespace', namespace, LABEL] as const,
      ['service_account', service_account, SUBDOMAIN] as const,
      ...Object.values(volumes).map((claim) => ['volumes', claim, SUBDOMAIN] as const),
    ];
    return [
      ...names
        .filter(([, name, pattern]) => name !== null && !pattern.test(name))
        .map(([key, name]): Fault => [`kubernetes.${key}`, `'${name}' must be lower-case letters, digits and -.`]),
      ...Object.keys(volumes)
        .filter((path) => !posix.isAbsolute(path))
        .map((path): Fault => ['kubernetes.volumes', `The mount path '${path}' must be absolute.`]),
    ];
  },

  keeps: (path, definition) =>
    Object.keys(definition.kubernetes.volumes).some((mount) => `${path}/`.startsWith(posix.join(mount, '/'))),

  launcherFiles(definition, launcher) {
    const [name, { namespace }] = [mapName(launcher), definition.kubernetes];
    const data = { 'launch.mjs': packed(launcher) };
    const map = { apiVersion: 'v1', kind: 'ConfigMap', metadata: metadata(name, definition), data };
    return { [`${name}${namespace === null ? '' : `.${namespace}`}.yaml`]: yaml(map) };
  },

  compile(definition, launcher, flags) {
    const { name, timeout, kubernetes: own } = definition;
    const claims = Object.values(own.volumes).map((claimName, at) => ({
      name: `volume-${at}`,
      persistentVolumeClaim: { claimName },
    }));
    const pod = {
      restartPolicy: 'Never',
      activeDeadlineSeconds: timeout === null ? undefined : seconds(timeout),
      serviceAccountName: own.service_account ?? undefined,
      containers: [container(definition, flags)],
      volumes: [{ name: 'launcher', configMap: { name: mapName(launcher) } }, ...claims],
    };
    const rules = [
      { action: 'Ignore', onPodConditions: [{ type: 'DisruptionTarget', status: 'True' }] },
      { action: 'FailJob', onExitCodes: { containerName: 'job', operator: 'In', values: FINAL_CODES } },
    ];
    const spec = {
      schedule: cronText(definition.schedule),
      timeZone: definition.timezone,
      concurrencyPolicy: 'Forbid',
      jobTemplate: { spec: { backoffLimit: definition.retries, podFailurePolicy: { rules }, template: { spec: pod } } },
    };
    const cronJob = { apiVersion: 'batch/v1', kind: 'CronJob', metadata: metadata(name, definition), spec };
    return { [`${name}.yaml`]: yaml(cronJob) };
  },

  activation: ({ definitions }) =>
    `kubectl apply -f ${isS3(definitions) ? 'DOWNLOADED_DEFINITIONS' : shellWord(definitions)}`,
  deactivation: ({ name, kubernetes: { namespace } }) =>
    `kubectl delete cronjob ${name}${namespace === null ? '' : ` --namespace ${namespace}`}`,
};
