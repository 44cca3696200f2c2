import { readdirSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { executable, runSubmit, start, startSubmit } from '../../support/cli.ts';
import { startMariaDb, startPostgres } from '../../support/databases.ts';
import { tempFolder } from '../../support/folders.ts';
import { startFaultyS3, startS3 } from '../../support/s3.ts';
import { extensionDir } from '../../support/servers.ts';
import { startSession } from '../../support/session.ts';
import { listen } from '../../support/spark.ts';
import { frame, sale, sales, stored } from '../../support/writing.ts';
import { deltalake } from './deltalake.ts';

const D1 = '2024-03-10';
const OLD = [[1, 10, D1]];
const NEW = [
  [1, 5, D1],
  [2, 5, D1],
];
const MODES = {
  overwrite: [{ mode: 'overwrite' }, NEW],
  merge: [{ mode: 'merge', keys: ['id'], update: { amount: 'sum' } }, NEW.with(0, [1, 15, D1])],
};

const DDL = `
import { defineDataset, t } from 'job-submitter';
const schema = { id: t.int, amount: t.int, dt: t.date };
export const sales = defineDataset({ name: 'sales', schema, partitionBy: { dt: 'date' } });`;

const JOB = `
import { sales } from '../ddl/sales.mjs';
export async function run(session, { writes }) {
  for (const [options, rows] of writes) {
    const named = rows.map(([id, amount, dt]) => ({ id, amount, dt }));
    await session.write(sales, session.createDataFrame(named, sales.schema), options);
  }
}`;

function writer(overrides: string[], writes) {
  const project = tempFolder({
    'ddl/sales.mjs': DDL,
    'jobs/writer.mjs': JOB,
    'configs/config.json': JSON.stringify({ writes }),
  });
  return ['--project', project, '--job', 'writer', '--window-start', D1, `run.state_dir=${project}/runs`, ...overrides];
}

async function inSession(overrides, work, variables = {}) {
  const { session, close } = await startSession(tempFolder(), {
    job: 'writer',
    engine: 'duckdb',
    overrides,
    variables,
  });
  return work(session).finally(close);
}

const write = (options, rows) => (session) => session.write(sales(), frame(session, sale, ...rows), options);
const read = (session) => stored(session, sales());

/** Kills a writer one step later each time, until it lives. `place` gives the overrides of a table that holds OLD. */
async function killAtEachStep(mode: string, place, run, variables = {}) {
  const [options, after] = MODES[mode];
  const seen = new Set();
  for (let step = 0; ; step++) {
    const overrides = await place();
    const { code, signal, stderr } = await run(writer(overrides, [[options, NEW]]), step);
    if (code === 0) break;
    expect(signal, stderr).toBe('SIGKILL');
    await inSession(
      overrides,
      async (session) => {
        const found = await read(session);
        expect([OLD, after]).toContainEqual(found);
        seen.add(JSON.stringify(found));
        await write(options, NEW)(session);
        expect(await read(session)).toEqual(after);
      },
      variables,
    );
  }
  expect(seen.size).toBe(2);
}

/** With nine commits, the next one brings a checkpoint. */
const nearCheckpoint = async (session) => {
  for (let version = 0; version < 10; version++) await write({ mode: 'overwrite' }, OLD)(session);
};

async function eightWriters(overrides: string[], table: string, env = {}) {
  const idsOf = (own: number) => [0, 1, 2].map((at) => own * 3 + at);
  const runs = Array.from({ length: 8 }, (_, own) => {
    const writes = idsOf(own).map((id, at) => [
      at === 1 ? { mode: 'merge', keys: ['id'] } : { mode: 'append', id: `${id}` },
      [[id, own, D1]],
    ]);
    return runSubmit(writer(overrides, writes), { env });
  });
  for (const { code, stderr } of await Promise.all(runs)) expect(code, stderr).toBe(0);
  const expected = Array.from({ length: 24 }, (_, id) => [id, Math.floor(id / 3), D1]);
  expect(await inSession(overrides, read)).toEqual(expected);
  expect(await deltalake(table, [['read']], env)).toEqual([expected]);
}

describe('Delta on a local disk', () => {
  const at = (root) => [`storage.root=${root}`, 'datasets.sales.format=delta'];

  test.each(Object.keys(MODES))(
    'a writer killed at each step of its %s leaves the old rows or the new',
    async (mode) => {
      let root;
      const place = async () => {
        root = tempFolder();
        await inSession(at(root), nearCheckpoint);
        return at(root);
      };
      await killAtEachStep(mode, place, async (args, step) => {
        const preload = ['--require', join(import.meta.dirname, '../writing/die_at_step.cjs')];
        const env = { DIE_BELOW: root, DIE_AT_STEP: String(step) };
        const result = await start(process.execPath, [...preload, executable, ...args], { env }).done;
        expect([[OLD], [MODES[mode][1]]]).toContainEqual(await deltalake(join(root, 'sales'), [['read']]));
        return result;
      });
    },
  );

  test('eight writers at once, from no table on, lose no commit', async () => {
    const root = tempFolder();
    await eightWriters(at(root), join(root, 'sales'));
    expect(readdirSync(join(root, 'sales/_delta_log')).filter((name) => name.endsWith('.json'))).toHaveLength(24);
  });
});

describe('Delta on S3', async () => {
  const s3 = await startS3();
  afterAll(s3.stop);
  const at = (bucket) => [`storage.root=${bucket}`, 'datasets.sales.format=delta', ...s3.overrides];

  test('a writer killed at each request leaves the old rows or the new', async () => {
    let run;
    let changesLeft;
    const endpoint = await startFaultyS3(s3.endpoint, ({ method }) => {
      if (method !== 'PUT' || changesLeft-- > 0) return undefined;
      run.child.kill('SIGKILL');
      return 'drop';
    });
    const place = async () => {
      const overrides = at(await s3.bucket());
      await inSession(overrides, nearCheckpoint);
      return overrides;
    };
    await killAtEachStep('merge', place, (args, step) => {
      changesLeft = step;
      run = startSubmit([...args, `storage.s3.endpoint=${endpoint}`], { env: s3.env });
      return run.done;
    });
  });

  test('eight writers at once lose no commit', async () => {
    const bucket = await s3.bucket();
    await eightWriters(at(bucket), `${bucket}/sales`, s3.env);
  });
});

describe.each([
  ['PostgreSQL', startPostgres],
  ['MariaDB', startMariaDb],
])('%s', (_, startDatabase) => {
  test('a writer killed after each statement that changes anything leaves the old rows or the new', async () => {
    const database = await startDatabase();
    onTestFinished(database.stop);
    let run;
    let changesLeft;
    const port = await listen(
      createServer((client) => {
        const server = connect(database.port, '127.0.0.1').on('error', () => {});
        server.pipe(client.on('close', () => server.end()));
        client.on('data', (bytes) => {
          server.write(bytes);
          const changes = /(CREATE|DROP) TABLE|INSERT INTO|DELETE |UPDATE [`"]|FROM STDIN/.test(
            bytes.toString('latin1'),
          );
          if (changes && changesLeft-- === 0) run.child.kill('SIGKILL');
        });
      }),
    );
    const { url, user, password } = database.settings;
    const variables = { DB_PASSWORD: password, SUBMIT__engine__extension_dir: extensionDir() };
    const overrides = [`url=${url}`, `user=${user}`, 'password=${oc.env:DB_PASSWORD}'].map(
      (text) => `datasets.sales.${text}`,
    );
    const place = () => inSession(overrides, write({ mode: 'overwrite' }, OLD), variables).then(() => overrides);
    const killed = (args, step) => {
      changesLeft = step;
      run = startSubmit([...args, `datasets.sales.url=${url.replace(/:\d+/, `:${port}`)}`], { env: variables });
      return run.done;
    };
    await killAtEachStep('merge', place, killed, variables);
  });
});
