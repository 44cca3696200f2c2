import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { recordOf, runSubmit } from '../../support/cli.ts';
import { startFromDag } from '../../support/deploy.ts';
import { checkout, tempFolder } from '../../support/folders.ts';
import { sparkPort } from '../../support/spark.ts';

const JOBS = ['sample_data', 'pipeline', 'enrich_events', 'adults', 'classified_ads'];

test('every example job runs from a deployed bundle, and writes as many rows on both engines', async () => {
  const [project, root] = [tempFolder({ 'package.json': '{"type": "module"}' }), tempFolder()];
  for (const folder of ['jobs', 'ddl', 'configs'])
    cpSync(join(checkout, folder), join(project, folder), { recursive: true });
  const engines = { duckdb: [], spark: ['--no-engine', '--remote', `sc://127.0.0.1:${sparkPort()}`] };
  for (const [engine, args] of Object.entries(engines)) {
    const env = { DEPLOY_ROOT: join(root, engine) };
    const { code, stdout, stderr } = await runSubmit(['deploy', '--env', 'stage', '--json', ...args], {
      cwd: project,
      env,
    });
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(JSON.parse(stdout).changed.sort()).toEqual(JOBS.toSorted());
  }
  rmSync(project, { recursive: true });

  const runAll = async (engine) => {
    const written = [];
    for (const job of JOBS) {
      const options = { cwd: tempFolder(), env: { XDG_CACHE_HOME: join(root, 'cache') } };
      const time = ['--trigger-time', '2024-03-11T02:30:00Z'];
      const result = await startFromDag(join(root, engine, 'dags'), `${job}-stage`, time, options).done;
      expect(result.code, result.stderr).toBe(0);
      const { config, outputs } = recordOf(result);
      expect(config.engine.type).toBe(engine);
      expect(outputs[0].rows).toBeGreaterThan(0);
      written.push(outputs.map(({ dataset, rows }) => [dataset, rows]));
    }
    return written;
  };
  const [embedded, onSpark] = await Promise.all(Object.keys(engines).map(runAll));
  expect(onSpark).toEqual(embedded);
});

test("a new project's deployment.yaml serves the environments that its workflow deploys to", async () => {
  const project = tempFolder();
  await runSubmit(['init', project]);
  const workflow = parse(readFileSync(join(project, '.github/workflows/ci.yml'), 'utf8'));
  const environments = [...workflow.jobs.deploy.env.DEPLOY_ENV.matchAll(/(?:&&|\|\|) '(\w+)'/g)].map(([, env]) => env);
  expect(environments).toEqual(['prod', 'stage']);

  const root = tempFolder();
  const releases = [];
  for (const env of environments) {
    const result = await runSubmit(['deploy', '--env', env, '--json'], { cwd: project, env: { DEPLOY_ROOT: root } });
    expect(result).toMatchObject({ code: 0, stderr: '' });
    releases.push(JSON.parse(result.stdout).current.jobs.sales_by_product.deployed.release);
  }
  expect(releases[0]).toBe(releases[1]);
  const options = { cwd: root, env: { XDG_CACHE_HOME: join(root, 'cache') } };
  const run = await startFromDag(join(root, 'dags'), 'sales_by_product-prod', [], options).done;
  expect(recordOf(run), run.stderr).toMatchObject({ status: 'succeeded', env: 'prod' });
});
