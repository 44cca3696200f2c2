import { execFileSync } from 'node:child_process';
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { recordOf, runSubmit, start, startSubmit } from '../../support/cli.ts';
import { checkout, tempFolder, writeFiles } from '../../support/folders.ts';
import { pythonBin } from '../../support/servers.ts';
import { startCluster } from '../../support/spark.ts';

const EVENTUALLY = { timeout: 120_000, interval: 250 };

let cluster: Awaited<ReturnType<typeof startCluster>>;
beforeAll(async () => {
  cluster = await startCluster();
});
afterAll(() => cluster?.stop());

async function succeeded(running) {
  const run = await running;
  expect(run.code, run.stderr).toBe(0);
  return run;
}

const tasksByExecutor = async () =>
  (await cluster.ask('executors')).filter(({ id }) => id !== 'driver').map(({ completedTasks }) => completedTasks);

/** A Parquet folder's types and sorted rows, read by neither engine. */
function readParquet(folder: string) {
  const script = `import json, sys, pyarrow.parquet as pq
table = pq.read_table(sys.argv[1], partitioning=None).sort_by("email")
print(json.dumps({"types": {f.name: str(f.type) for f in table.schema}, "rows": table.to_pylist()}, default=str))`;
  return JSON.parse(execFileSync(join(pythonBin, 'python'), ['-c', script, folder], { encoding: 'utf8' }));
}

test("pipeline gives the same rows on both engines, and each continues from the other's snapshot", async () => {
  const run = (job, root, day, ...more) =>
    succeeded(
      runSubmit(['--job', job, '--env', 'prod', '--window-start', day, '--json', ...more], {
        env: { DATA_ROOT: root },
      }),
    );
  const onSpark = ['engine=spark', '--remote', cluster.remote];
  const [a, b] = [tempFolder(), tempFolder()];
  await run('sample_data', a, '2020-07-21', 'rows=2000');
  const views = (from) =>
    Array.from({ length: 500 }, (_, at) => `user${from + (at % 90)}@example.com,/page/${at}\n`).join('');
  writeFiles(a, {
    'page_views/dt=2020-07-21/more.csv': `email,pages\n${views(0)}`,
    'page_views/dt=2020-07-22/a.csv': `email,pages\n${views(50)},/no-email\n`,
    'page_views/dt=2020-07-22/b.csv': 'email,pages\nzoë@example.com,"/a,b"\nzoë@example.com,\n',
  });
  cpSync(a, b, { recursive: true });

  const first = await Promise.all([run('pipeline', a, '2020-07-21'), run('pipeline', b, '2020-07-21', ...onSpark)]);
  const second = await Promise.all([run('pipeline', a, '2020-07-22', ...onSpark), run('pipeline', b, '2020-07-22')]);

  const snapshots = (day) => [a, b].map((root) => readParquet(join(root, `user_pageviews/as_of=${day}`)));
  const [[embedded, distributed], [afterEmbedded, afterSpark]] = [snapshots('2020-07-22'), snapshots('2020-07-23')];
  expect(distributed).toEqual(embedded);
  expect(afterEmbedded).toEqual(afterSpark);
  const total = ({ rows }) => rows.reduce((sum, row) => sum + row.page_view, 0);
  expect(total(afterSpark) - total(distributed)).toBe(502);
  expect(afterSpark.rows).toContainEqual({
    email: 'zoë@example.com',
    page_view: 2,
    created_date: '2020-07-22',
    last_active: '2020-07-22',
  });
  const counts = [...first, ...second].map((done) => recordOf(done).outputs[0].rows);
  expect(counts).toEqual([embedded, embedded, afterSpark, afterSpark].map(({ rows }) => rows.length));
  expect(Math.min(...(await tasksByExecutor()))).toBeGreaterThan(0);
});

describe('a UDF runs on both workers, with its imports and config values', () => {
  const files = {
    'package.json': '{ "type": "module" }',
    'configs/config.yaml': 'word: sitting',
    'lib/score.ts': `import { distance } from 'fastest-levenshtein';
      enum Weight { Edit = 10 }
      export const score = (a: string, b: string): number => distance(a, b) * Weight.Edit;`,
    'jobs/scores.ts': `import { t, udf } from 'job-submitter';
      import { score } from '../lib/score.ts';
      // The parent of a UDF's process is the executor.
      const executor = udf([], t.int, () => globalThis.process.ppid);
      export async function run(session, config) {
        const scored = udf([t.bigint], t.int, (id) => score(id % 2n ? 'kitten' : 'sitting', config.word));
        const rows = await session.range(400).repartition(4).select((c) => ({ score: scored(c.id), on: executor() })).collect();
        const total = rows.reduce((sum, row) => sum + row.score, 0);
        console.log(JSON.stringify({ total, executors: new Set(rows.map((row) => row.on)).size }));
      }`,
  };
  const project = () => {
    const cwd = tempFolder(files);
    symlinkSync(join(checkout, 'node_modules'), join(cwd, 'node_modules'));
    return cwd;
  };

  test('from source', async () => {
    const run = await succeeded(runSubmit(['--job', 'scores', '--remote', cluster.remote], { cwd: project() }));
    expect(JSON.parse(run.stdout)).toEqual({ total: 6000, executors: 2 });
  });

  test('from a bundle without the embedded engine', async () => {
    const cwd = tempFolder();
    await succeeded(runSubmit(['bundle', '--no-engine', '--output', join(cwd, 'a.zip')], { cwd: project() }));
    execFileSync('unzip', ['-q', 'a.zip'], { cwd });

    const run = await succeeded(
      start(process.execPath, ['submit.mjs', '--job', 'scores', '--remote', cluster.remote], { cwd }).done,
    );

    expect(JSON.parse(run.stdout)).toEqual({ total: 6000, executors: 2 });
  });
});

test("SIGTERM in the middle of a query cancels Spark's job", async () => {
  const slow = "SELECT java_method('java.lang.Thread', 'sleep', 100L) AS x FROM range(0, 72000, 1, 2)";
  const cwd = tempFolder({
    'jobs/slow.ts': `export const run = async (session) => void (await (await session.sql(${JSON.stringify(slow)})).collect());`,
  });
  const { child, printed, done } = startSubmit(['--job', 'slow', '--json', '--remote', cluster.remote], { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const { jobId } = await vi.waitUntil(async () => {
    expect(child.exitCode, printed.stderr).toBeNull();
    return (await cluster.ask('jobs?status=running')).find((job) => job.numActiveTasks > 0);
  }, EVENTUALLY);

  child.kill('SIGTERM');

  expect((await done).code).toBe(143);
  await vi.waitFor(async () => {
    expect(await cluster.ask(`jobs/${jobId}`)).toMatchObject({
      status: 'FAILED',
      numActiveTasks: 0,
      numCompletedTasks: 0,
    });
  }, EVENTUALLY);
});
