import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { parse } from 'yaml';
import { digestOf, query } from '../data.js';
import { emptyFolder, peerProgram, peers, project, submit, workspace } from '../workspace.js';

const BUILT_IN = ['engine', 'window', 'storage', 'datasets', 'run', 'log', 'vars'];

export function config() {
  const overrides = ['db=postgres', 'optimizer.rate=0.1'];
  const tree = join(peers, 'hydra/conf');
  const outcome = (text) => JSON.stringify(Object.entries(parse(text)).filter(([key]) => !BUILT_IN.includes(key)));
  const ours = [...submit, 'config', '--conf-dir', tree, ...overrides];
  const contenders = [
    {
      name: "Hydra's `--cfg job`",
      command: [peerProgram('python'), join(peers, 'hydra/app.py'), ...overrides, '--cfg', 'job', '--resolve'],
      outcome,
    },
    { name: '`submit config`', command: ours, outcome, goal: { time: 0.5 } },
    { name: '`submit config --job`, which loads the job', command: [...ours, '--job', 'cities'], outcome },
  ];
  return { title: 'a tree of three groups, with two overrides', rounds: 15, contenders };
}

export function tests() {
  const outcome = (text) => `${[...stripVTControlCharacters(text).matchAll(/(\d+) passed/g)].at(-1)?.[1]} passed`;
  writeFileSync(join(project, 'transform.test.ts'), "import './transform.cases.ts';");
  const contenders = [
    {
      name: 'pytest with PySpark',
      command: [peerProgram('pytest'), '--quiet'],
      cwd: join(peers, 'pyspark'),
      outcome,
      rounds: 1,
      cold: true,
    },
    {
      name: 'Vitest with the test kit',
      command: [process.execPath, join(workspace, 'node_modules/vitest/vitest.mjs'), 'run'],
      outcome,
      goal: { time: 1 / 20 },
    },
  ];
  return { title: "100 tests of `pipeline`'s transform", rounds: 3, contenders };
}

export async function udf() {
  const root = join(workspace, 'udf');
  await query(`
    COPY (SELECT id, id % 997 || ' High Street, Town ' || hash(id) % 5000 || ', UK' AS address FROM range(1000000) t(id))
    TO '${emptyFolder(join(root, 'addresses'))}' (FORMAT parquet, PER_THREAD_OUTPUT)`);
  const output = join(root, 'cities');
  const shared = { env: { DATA_ROOT: root }, before: () => emptyFolder(output), outcome: () => digestOf(output) };
  const contenders = [
    {
      name: 'PySpark (local mode)',
      command: [peerProgram('python'), join(peers, 'pyspark/cities.py'), root],
      rounds: 1,
      cold: true,
    },
    { name: 'job-submitter, embedded', command: [...submit, '--job', 'cities'], goal: { time: 1 / 3 } },
  ].map((contender) => ({ ...contender, ...shared }));
  return { title: 'a string UDF over 1 million rows', rounds: 3, contenders };
}
