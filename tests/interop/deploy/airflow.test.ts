import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startAirflow } from '../../support/airflow.ts';
import { runSubmit } from '../../support/cli.ts';
import { AWKWARD, deployable } from '../../support/deploy.ts';
import { tempFolder, writeFiles } from '../../support/folders.ts';

let airflow;
beforeAll(async () => {
  airflow = await startAirflow();
});
afterAll(() => airflow?.stop());

const job = (label) => `export const run = (_, { pin }, logger) => logger.info('${label} has ' + pin.length);`;

test('Airflow runs the generated DAG, before and after a rollback', async () => {
  const place = deployable(
    {
      definitions: airflow.dags,
      variables: { DATA_ROOT: tempFolder(), NODE_NOTE: AWKWARD },
      secrets: { PIN: 'the_pin' },
      timeout: '1h',
      alerts: { email: ['data@example.com'] },
      airflow: { tags: [AWKWARD], pool: 'default_pool' },
    },
    { 'configs/jobs/a/config.yaml': 'note: ${oc.env:NODE_NOTE}\npin: ${oc.env:PIN}\nextra: none\nside: none' },
  );
  await place.plan();
  const deploy = async (...args) => {
    const result = await runSubmit(['deploy', '--env', 'prod', '--json', ...args], { cwd: place.root });
    expect(result.code, result.stderr).toBe(0);
    return JSON.parse(result.stdout).current.jobs.a.deployed.release;
  };
  const env = { AIRFLOW_VAR_THE_PIN: 'hunter2-hunter2', XDG_CACHE_HOME: tempFolder() };
  const run = async (time) => {
    const { code, output, xcoms } = await airflow.testDag('a-prod', time, { conf: { extra: AWKWARD }, env });
    expect(code, output).toBe(0);
    return { output, record: xcoms.run };
  };

  writeFiles(place.root, { 'jobs/a.mjs': job('first') });
  const first = await deploy('side=one');
  writeFiles(place.root, { 'jobs/a.mjs': job('second') });
  const second = await deploy('side=two', 'deployment.retries=1');

  const before = await run('2024-03-11T02:30:00+00:00');
  expect(before.output).toContain('second has 15');
  expect(before.record).toMatchObject({
    status: 'succeeded',
    window: { start: '2024-03-10T00:00:00.000Z' },
    config: { side: 'two', note: AWKWARD, extra: AWKWARD },
    code: { bundle_hash: second },
    scheduler: { airflow_dag_id: 'a-prod', deployment: '2' },
  });

  const { stdout, stderr } = await airflow.run('airflow', ['dags', 'next-execution', 'a-prod']);
  expect(stdout, stderr).toMatch(/\d{4}-\d\d-\d\d[T ]02:30:00/);

  expect(await deploy('--rollback')).toBe(first);
  const after = await run('2024-03-12T02:30:00+00:00');
  expect(after.output).toContain('first has 15');
  expect(after.output).not.toContain("warning: The scheduler's definition");
  expect(after.record).toMatchObject({ config: { side: 'one' }, code: { bundle_hash: first } });
  expect(place.read('submit_a-prod.py')).not.toContain('hunter2');
});

test.each([
  [75, 2],
  [65, 1],
])('after exit %i, Airflow has tried %i times', async (code, count) => {
  const tries = join(tempFolder(), 'tries');
  const variables = { EXIT: String(code), TRIES: tries, XDG_CACHE_HOME: tempFolder() };
  const name = `exit-${code}`;
  await deployable({ name, definitions: airflow.dags, variables, retries: 1, retry_delay: '1s' }).deploy('one');
  const { code: status, output } = await airflow.testDag(name, '2024-03-11');
  expect(status).not.toBe(0);
  expect(readFileSync(tries, 'utf8'), output).toHaveLength(count);
});
