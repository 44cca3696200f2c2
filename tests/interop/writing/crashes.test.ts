import { cpSync, existsSync, readdirSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { defineDataset, t } from '../../../dependencies/index.ts';
import { executable, runSubmit, start, startSubmit } from '../../support/cli.ts';
import { tempFolder } from '../../support/folders.ts';
import { startS3 } from '../../support/s3.ts';
import { startSession, testSession } from '../../support/session.ts';
import { frame, snapshot, stored } from '../../support/writing.ts';
import { readWithPyarrow, sparkTable } from './other_readers.ts';

const schema = { id: t.int, part: t.string };
const items = defineDataset({ name: 'items', schema, partitionBy: { part: 'value' } });
const OLD = [
  [1, 'a'],
  [2, 'b'],
];
const NEW = [
  [3, 'b'],
  [4, 'c'],
];

const JOB = `
import { defineDataset, t } from 'job-submitter';
const schema = { id: t.int, part: t.string };
const items = defineDataset({ name: 'items', schema, partitionBy: { part: 'value' } });
export async function run(session, config) {
  const frames = {
    fresh: () => session.createDataFrame([{ id: 3, part: 'b' }, { id: 4, part: 'c' }], schema),
    incremented: () => session.read(items).withColumn('id', (c) => c.id.plus(10)),
    large: () => session.sql("SELECT (random() * 1e9)::INT AS id, 'b' AS part FROM range(500000)"),
    endless: () => session.sql("SELECT max(random())::INT AS id, 'b' AS part FROM range(1000000000000)"),
  };
  await session.write(items, await frames[config.rows](), { mode: config.mode });
}`;

function writer(root: string, mode = 'overwrite', rows = 'fresh', more: string[] = []) {
  const project = tempFolder({ 'jobs/writer.mjs': JOB, 'configs/config.yaml': `{ mode: ${mode}, rows: ${rows} }` });
  const overrides = [`storage.root=${root}`, `run.state_dir=${project}/runs`, ...more];
  return { project, args: ['--project', project, '--job', 'writer', '--window-start', '2024-03-10', ...overrides] };
}

/** Does `work` in a session of its own, as the next run would. */
async function inSession(root, work, options = {}) {
  const { session, close } = await startSession(root, { job: 'writer', engine: 'duckdb', ...options });
  return await work(session).finally(close);
}

const write =
  (rows, mode = 'overwrite') =>
  (session) =>
    session.write(items, frame(session, schema, ...rows), { mode });
const read = (session) => stored(session, items);
const inPart = (rows, part) => rows.filter((row) => row[1] === part).sort();

describe('on a local disk', () => {
  test.each([
    ['overwrite', NEW],
    ['append', [...OLD, ...NEW]],
  ])(
    'a writer killed at each step of an %s leaves the old rows or the new, for us and for others',
    async (mode, after) => {
      const root = tempFolder();
      const remains = tempFolder();
      const { args } = writer(root, mode);
      const seen = new Set();
      for (let step = 0; ; step++) {
        await inSession(root, write(OLD));
        const env = { DIE_BELOW: root, DIE_AT_STEP: String(step) };
        const preload = ['--require', join(import.meta.dirname, 'die_at_step.cjs')];
        const { code, signal, stderr } = await start(process.execPath, [...preload, executable, ...args], { env }).done;
        if (code === 0) break;
        expect(signal, stderr).toBe('SIGKILL');
        if (existsSync(join(root, 'items'))) cpSync(join(root, 'items'), join(remains, `${step}`), { recursive: true });

        // A dry run may not finish the commit, just as a reader without write access cannot.
        const found = await inSession(root, read, { dryRun: true });
        expect([OLD, after]).toContainEqual(found);
        seen.add(JSON.stringify(found));
        await inSession(root, write(NEW, mode), { overrides: ['storage.lock_timeout=0s'] });
        expect(await inSession(root, read)).toEqual(after);
        expect(readdirSync(root)).toEqual(['items']);
      }
      expect(seen.size).toBe(2);

      const folders = readdirSync(remains).map((name) => join(remains, name));
      const { session } = await testSession({ engine: 'spark' });
      const selects = folders.map((folder, at) => `SELECT id, part, ${at} AS folder FROM ${sparkTable(folder)}`);
      const bySpark = await (await session.sql(selects.join(' UNION ALL '))).collect();
      for (const [at, { rows, globbed }] of readWithPyarrow(folders).entries()) {
        const tuples = (some) => some.map(({ id, part }) => [id, part]).sort();
        for (const part of 'abc')
          expect([inPart(OLD, part), inPart(after, part)]).toContainEqual(inPart(tuples(rows), part));
        expect(tuples(bySpark.filter((row) => row.folder === at))).toEqual(tuples(rows));
        expect(globbed).toBe(rows.length);
      }
    },
  );

  test('a disk that takes no more fails the run, and leaves the old files and nothing else', async () => {
    const root = tempFolder();
    await inSession(root, write(OLD));
    const before = snapshot(root);

    const limited = ['-c', 'ulimit -f 200; exec "$@"', 'sh', process.execPath, executable];
    const { code, stderr } = await start('sh', [...limited, ...writer(root, 'overwrite', 'large').args]).done;

    expect([code, stderr]).toEqual([1, expect.stringContaining('File too large')]);
    expect(snapshot(root)).toEqual(before);
  });

  test('processes that overwrite what they read take turns', async () => {
    const root = tempFolder();
    await inSession(root, write(OLD));
    const { args } = writer(root, 'overwrite', 'incremented');

    const runs = await Promise.all([1, 2, 3].map(() => runSubmit(args)));

    expect(runs.map((run) => run.code)).toEqual([0, 0, 0]);
    expect(await inSession(root, read)).toEqual([
      [31, 'a'],
      [32, 'b'],
    ]);
  });

  test("a live run's lock makes another exit 75, and a dead run's does not", async () => {
    const root = tempFolder();
    const impatient = { overrides: ['storage.lock_timeout=0s'] };
    const holder = startSubmit(writer(root, 'overwrite', 'endless', ['engine.threads=1']).args);
    onTestFinished(() => holder.child.kill('SIGKILL'));
    const paths = () => readdirSync(root, { recursive: true }).join();
    await expect.poll(paths, { timeout: 60_000 }).toContain('scratch');

    await expect(inSession(root, write(NEW), impatient)).rejects.toMatchObject({ exitCode: 75 });
    holder.child.kill('SIGKILL');
    await holder.done;
    await inSession(root, write(NEW), impatient);

    expect(readdirSync(root)).toEqual(['items']);
  });
});

describe('on S3', async () => {
  const s3 = await startS3();
  afterAll(s3.stop);
  const settings = (bucket) => [
    `storage.root=${bucket}`,
    'storage.lock_timeout=60s',
    `engine.extension_dir=${s3.env.SUBMIT__engine__extension_dir}`,
    ...Object.entries(s3.storage.s3).map(([key, value]) => `storage.s3.${key}=${value}`),
  ];

  /** Passes requests on to S3, but for those that `drops` picks. */
  async function proxy(drops) {
    const server = createServer((incoming, answer) => {
      if (drops(incoming)) return;
      const { method, headers } = incoming;
      const onward = request(`${s3.endpoint}${incoming.url}`, { method, headers }, (real) => {
        real.pipe(answer.writeHead(real.statusCode, real.headers));
      });
      incoming.on('error', () => onward.destroy()).pipe(onward.on('error', () => answer.destroy()));
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void server.close().closeAllConnections());
    return `http://127.0.0.1:${server.address().port}`;
  }

  async function keysIn(folder) {
    const entries = await s3.store.list(folder);
    const found = entries.map(async ({ name, isFolder }) =>
      isFolder ? (await keysIn(`${folder}/${name}`)).map((key) => `${name}/${key}`) : [name],
    );
    return (await Promise.all(found)).flat();
  }

  test('a writer killed at each request leaves the old rows or the new, or is refused until it is finished', async () => {
    const bucket = await s3.bucket();
    const inBucket = (work, options = {}) => inSession(tempFolder(), work, { overrides: settings(bucket), ...options });
    let run;
    let changesLeft = 0;
    const endpoint = await proxy(({ method }) => {
      if (method === 'GET' || method === 'HEAD' || changesLeft-- > 0) return false;
      return run.child.kill('SIGKILL') || true;
    });
    const { args } = writer(bucket);
    const seen = new Set();
    for (let step = 0; ; step++) {
      await inBucket(write(OLD));
      changesLeft = step;
      run = startSubmit(args, { env: { ...s3.env, AWS_ENDPOINT_URL: endpoint } });
      const { code, signal, stderr } = await run.done;
      if (code === 0) break;
      expect(signal, stderr).toBe('SIGKILL');

      const keys = await keysIn(`${bucket}/items`);
      const dataKeys = keys.filter((key) => key.endsWith('.parquet'));
      expect(dataKeys.filter((key) => !key.startsWith('part='))).toEqual([]);
      if (keys.includes('_SUCCESS')) expect(dataKeys).toHaveLength(2);
      const unaided = await inBucket(read, { dryRun: true }).catch((error) => error);
      const found = await inBucket(read);
      expect([OLD, NEW]).toContainEqual(found);
      if (unaided instanceof Error)
        expect(unaided).toMatchObject({ exitCode: 75, message: expect.stringContaining('half-written') });
      else expect(unaided).toEqual(found);
      seen.add(unaided instanceof Error ? 'refused' : JSON.stringify(found));
    }
    expect(seen.size).toBe(3);
    expect((await keysIn(`${bucket}/items`)).filter((key) => key.includes('staging'))).toEqual([]);
  });

  test('appends, merges and checks work there, and writers at once take turns', async () => {
    const bucket = await s3.bucket();
    const inBucket = (work) => inSession(tempFolder(), work, { overrides: settings(bucket) });
    const checked = defineDataset({
      name: 'items',
      schema,
      partitionBy: { part: 'value' },
      checks: [{ unique: 'id' }],
    });

    await Promise.all([inBucket(write(OLD, 'append')), inBucket(write(OLD, 'append'))]);
    await Promise.all(
      NEW.map((row) =>
        inBucket((session) => session.write(checked, frame(session, schema, row), { mode: 'merge', keys: ['id'] })),
      ),
    );

    expect(await inBucket(read)).toEqual([...OLD, ...NEW]);
  });
});
