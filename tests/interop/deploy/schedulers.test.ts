import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { rollBack } from '../../../dependencies/deploy/history.ts';
import { movePointer } from '../../../dependencies/deploy/move_pointer.ts';
import { parseSchedule } from '../../../dependencies/deploy/parse_schedule.ts';
import { readCurrent } from '../../../dependencies/deploy/pointer.ts';
import { ticksUpTo } from '../../../dependencies/deploy/schedule.ts';
import { onCalendar } from '../../../dependencies/deploy/schedulers/systemd.ts';
import { recordOf, start } from '../../support/cli.ts';
import { AWKWARD, deployable } from '../../support/deploy.ts';
import { tempFolder, writeFiles } from '../../support/folders.ts';
import { startS3 } from '../../support/s3.ts';
import { pythonBin } from '../../support/servers.ts';

describe('Kubernetes, with its releases on S3', () => {
  let s3;
  beforeAll(async () => {
    s3 = await startS3();
    for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
  });
  afterAll(() => {
    vi.unstubAllEnvs();
    return s3?.stop();
  });

  const onCluster = async () =>
    deployable({
      scheduler: 'kubernetes',
      releases: `${await s3.bucket()}/my releases`,
      s3: { endpoint: s3.endpoint, region: 'us-east-1' },
      node: process.execPath,
      variables: { NODE_NOTE: AWKWARD, AWS_FLAG: 'no', AWS_EC2_METADATA_DISABLED: 'true' },
      secrets: { AWS_ACCESS_KEY_ID: 'aws/id', AWS_SECRET_ACCESS_KEY: 'aws/key' },
      resources: { cpu: 0.5, memory: '2Gi' },
      retries: 2,
      timeout: '1h',
      timezone: 'Europe/Berlin',
      kubernetes: { namespace: 'etl', service_account: 'jobs', volumes: { '/srv/data': 'data' } },
    });
  const manifests = ({ definitions }) => readdirSync(definitions).map((name) => join(definitions, name));

  /** Does what a kubelet would with the manifests: mounts the ConfigMap, fills the variables and expands $(NAME). */
  function runPod(place, jobName) {
    const [cronJob, configMap] = manifests(place).map((file) => parse(readFileSync(file, 'utf8'), { version: '1.1' }));
    const [{ command, args, env, volumeMounts }] = cronJob.spec.jobTemplate.spec.template.spec.containers;
    const mount = tempFolder(configMap.data);
    const secrets = { id: s3.env.AWS_ACCESS_KEY_ID, key: s3.env.AWS_SECRET_ACCESS_KEY };
    const variables = { XDG_CACHE_HOME: join(place.root, 'cache'), AWS_ENDPOINT_URL: undefined };
    const expand = (text) => text.replace(/\$\$|\$\((\w+)\)/g, (_, name) => (name ? variables[name] : '$'));
    for (const { name, value, valueFrom } of env) {
      variables[name] = valueFrom ? (secrets[valueFrom.secretKeyRef?.key] ?? jobName) : expand(value);
    }
    const [program, ...words] = [...command, ...args].map((word) =>
      expand(word).replace(volumeMounts[0].mountPath, mount),
    );
    return start(program, words, { cwd: mount, env: variables }).done;
  }

  test('kubernetes-validate accepts the manifests, and their command runs the current release', async () => {
    const place = await onCluster();
    await place.deploy('one');
    const validate = (files) =>
      start(join(pythonBin, 'kubernetes-validate'), ['--strict', '-k', '1.31', ...files]).done;
    const wrong = tempFolder({ 'a.yaml': place.read('a-prod.yaml').replace('backoffLimit', 'backoff') });
    const [accepted, refused] = await Promise.all([validate(manifests(place)), validate([join(wrong, 'a.yaml')])]);
    expect(accepted.code, accepted.stdout + accepted.stderr).toBe(0);
    expect(refused.code).not.toBe(0);
    // What `kubectl apply` can keep in its annotation.
    for (const file of manifests(place)) expect(readFileSync(file).length).toBeLessThan(240 * 1024);
    expect(parse(place.read('a-prod.yaml')).spec).toMatchObject({
      timeZone: 'Europe/Berlin',
      jobTemplate: {
        spec: {
          backoffLimit: 2,
          podFailurePolicy: { rules: [{ action: 'Ignore' }, { action: 'FailJob', onExitCodes: { values: [2, 65] } }] },
          template: { spec: { containers: [{ resources: { limits: { cpu: '500m', memory: '2048Mi' } } }] } },
        },
      },
    });

    await place.deploy('two');
    const run = await runPod(place, 'a-prod-28501920');
    expect(run.code, run.stderr).toBe(0);
    expect(recordOf(run)).toMatchObject({ label: 'two', env: { NODE_NOTE: AWKWARD, AWS_FLAG: 'no' } });
    expect(recordOf(run).args).toContain('2024-03-11T00:00:00.000Z');
    await rollBack(place.project, { env: 'prod', variables: {} });
    expect(recordOf(await runPod(place, 'started-by-hand')).label).toBe('one');
  });

  test('of two deploys from the same pointer, one wins', async () => {
    const place = await onCluster();
    const moves = [await place.prepare('one', { retries: 1 }), await place.prepare('two', { retries: 2 })];
    const fromNothing = (move) => ({ ...move, slots: (base) => bothRead(() => move.slots(base)) });
    const waiting = [];
    const bothRead = (work) =>
      new Promise((go) => waiting.push(go) === 2 && waiting.map((each) => each(undefined))).then(work);
    const results = await Promise.allSettled(moves.map(fromNothing).map(movePointer));
    expect(results.map(({ reason }) => reason?.exitCode ?? 0).sort()).toEqual([0, 75]);
    const { definition } = (await readCurrent(moves[0].site)).jobs.a.deployed;
    expect(definition.retries).toBe(1 + results.findIndex(({ value }) => value));
    expect(parse(place.read('a-prod.yaml')).spec.jobTemplate.spec.backoffLimit).toBe(definition.retries);
  });
});

describe('systemd', () => {
  test("systemd-analyze accepts the units, and reads users' text as it was", async () => {
    const place = deployable({
      scheduler: 'systemd',
      releases: join(tempFolder(), AWKWARD),
      node: process.execPath,
      user: 'daemon',
      variables: { NODE_NOTE: AWKWARD },
      secrets: { PIN: '/etc/my secrets/100%' },
      resources: { cpu: 1.5, memory: '2Gi' },
      retries: 2,
      timeout: '1h',
      alerts: { units: ['notify@%n.service'] },
    });
    await place.deploy('one');
    writeFiles(place.definitions, { 'notify@.service': '[Service]\nExecStart=/bin/true\n' });
    const units = ['a-prod.service', 'a-prod.timer'].map((name) => join(place.definitions, name));
    const verify = (env = {}) => start('systemd-analyze', ['verify', '--man=no', ...units], { env }).done;
    // An unknown key or a bad value only prints a warning.
    expect(await verify()).toMatchObject({ code: 0, stdout: '', stderr: '' });

    const { stdout: dump } = await verify({ SYSTEMD_LOG_LEVEL: 'debug' });
    for (const line of [
      `Environment: NODE_NOTE=${AWKWARD}`,
      'Restart: on-failure',
      'RuntimeMaxSec: 1h',
      'MemoryMax: 2147483648',
    ])
      expect(dump).toContain(line);
    // The dump quotes for a shell, and systemd turns $$ into $ only when it starts the command.
    const [, command] = /Command Line: (.*--releases.*)/.exec(dump);
    const { stdout: words } = await start('/bin/sh', ['-c', `printf '%s\\n' ${command}`]).done;
    expect(words.replaceAll('$$', '$').split('\n')).toContain(`--releases=${place.releases}`);
  });

  test.each(['30 2 * * *', '*/20 9-11 * * mon-fri', '0 0 1,15-17 */3 *', '5 4 * * sat,sun'])(
    'fires %s when the launcher thinks that it is due',
    async (text) => {
      const [schedule, timezone] = [parseSchedule(text), 'America/New_York'];
      const args = ['calendar', '--iterations=12', '--base-time=2024-06-01 UTC', onCalendar({ schedule, timezone })];
      const { stdout } = await start('systemd-analyze', args, { env: { TZ: 'UTC' } }).done;
      const fired = [...stdout.matchAll(/(\d{4}-\d\d-\d\d) (\S+) UTC/g)].map(([, day, time]) =>
        Date.parse(`${day}T${time}Z`),
      );
      const ticks = ticksUpTo(fired.at(-1), schedule, timezone);
      expect(Array.from({ length: 12 }, () => ticks.next().value).reverse()).toEqual(fired);
    },
  );
});
