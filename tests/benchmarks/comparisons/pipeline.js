import { join } from 'node:path';
import { DAY, digestOf, NEXT_DAY, pipelineInputs, totalsFolder } from '../data.js';
import { startSparkServer } from '../spark_server.js';
import { bundle, emptyFolder, once, peerProgram, peers, submit, workspace } from '../workspace.js';

const RUN = ['--job', 'pipeline', '--env', 'prod', '--window-start', DAY];

const largeInputs = once(() => pipelineInputs('large', 10_000_000));

/** Each run starts without its output, which is then compared. */
const on = (root, contenders) =>
  contenders.map((contender) => ({
    ...contender,
    env: { DATA_ROOT: root, ...contender.env },
    before: () => [emptyFolder(totalsFolder(root)), contender.before?.()],
    outcome: () => digestOf(totalsFolder(root)),
  }));

const bare = (root) => ({
  name: 'a bare Node script on DuckDB',
  command: [process.execPath, join(peers, 'bare.mjs'), root, DAY, NEXT_DAY],
});

const fromBundle = (...more) => [process.execPath, join(bundle().folder, 'submit.mjs'), ...RUN, ...more];

const pyspark = (root) => [peerProgram('python'), join(peers, 'pyspark/pipeline.py'), root, DAY, NEXT_DAY];

const frameworks = (root) => [
  {
    name: 'Kedro (pandas)',
    command: [peerProgram('kedro'), 'run', '--params', `root=${root},day=${DAY},next_day=${NEXT_DAY}`],
    cwd: join(peers, 'kedro'),
    rounds: 1,
  },
  {
    name: 'dbt (DuckDB)',
    command: [peerProgram('dbt'), 'run', '--vars', JSON.stringify({ root, day: DAY, next_day: NEXT_DAY })],
    cwd: join(peers, 'dbt'),
    rounds: 1,
  },
  { name: 'PySpark (local mode)', command: pyspark(root), rounds: 1, cold: true },
];

export async function small({ withPeers }) {
  const root = await pipelineInputs('small', 1000);
  const coldCache = join(workspace, 'cold-cache');
  const contenders = on(root, [
    bare(root),
    { name: 'job-submitter, unzipped bundle', command: fromBundle(), goal: { time: 1.4 } },
    {
      name: 'the same with an empty cache, as in a new container',
      command: fromBundle(),
      env: { XDG_CACHE_HOME: coldCache },
      before: () => emptyFolder(coldCache),
    },
    { name: 'job-submitter, `--bundle packages.zip`', command: [...submit, '--bundle', bundle().zip, ...RUN] },
    { name: 'job-submitter, TypeScript source', command: [...submit, ...RUN], goal: { time: 1.8 } },
    ...(withPeers ? frameworks(root) : []),
  ]);
  return { title: '`pipeline`, 1,000 rows', rounds: 11, contenders };
}

export async function large({ withPeers }) {
  const root = await largeInputs();
  const contenders = on(root, [
    bare(root),
    { name: 'job-submitter, unzipped bundle', command: fromBundle(), goal: { time: 1.1, memory: 1.2 } },
    ...(withPeers ? frameworks(root) : []),
  ]);
  return { title: '`pipeline`, 10 million rows, 1 million emails', rounds: 5, contenders };
}

export async function spark({ remote }) {
  const root = await largeInputs();
  const { url, stop } = remote ? { url: remote } : await startSparkServer();
  const contenders = on(root, [
    { name: "PySpark's Connect client", command: pyspark(root), env: { SPARK_REMOTE: url } },
    { name: 'job-submitter, unzipped bundle', command: fromBundle('--remote', url), goal: { time: 1.1 } },
  ]);
  return { title: '`pipeline` on one Spark server, 10 million rows', rounds: 1, contenders, after: stop };
}
