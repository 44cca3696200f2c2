import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { connect, createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { recordOf, runSubmit } from '../../support/cli.ts';
import { tempFolder } from '../../support/folders.ts';
import { freePort } from '../../support/servers.ts';
import { listen, sparkPort, startFaultyProxy } from '../../support/spark.ts';

const TOKEN = 'dapi-0123456789';

const JOB = `export async function run(session, config) {
  const ids = (await session.range(config.rows).collect()).map((row) => row.id);
  console.log(ids.length, 'rows,', ids.filter((id, at) => id !== BigInt(at)).length, 'out of place');
}`;

function collect(args: string[], { rows = 3, env = {} } = {}) {
  const cwd = tempFolder({ 'jobs/collect.ts': JOB });
  return runSubmit(['--job', 'collect', '--json', `+rows=${rows}`, ...args], { cwd, env });
}

/** As a hosted Spark has in front of it: TLS, a token, and a header that picks the cluster. */
async function startGateway() {
  const folder = tempFolder();
  const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const names = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost'];
  const request = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '1', '-keyout', key, '-out', cert];
  execFileSync('openssl', [...request, ...names], { stdio: 'pipe' });

  const spark = connect(`http://127.0.0.1:${sparkPort()}`);
  onTestFinished(() => spark.destroy());
  const calls = [];
  const server = createSecureServer({ key: readFileSync(key), cert: readFileSync(cert) });
  server.on('stream', (stream, headers) => {
    calls.push(headers);
    stream.on('error', () => {});
    if (headers.authorization !== `Bearer ${TOKEN}`) return stream.respond({ ':status': 401 }, { endStream: true });
    const inner = spark.request({ ...headers, ':scheme': 'http' }).on('error', () => {});
    let trailers = {};
    inner.on('response', (response) => stream.destroyed || stream.respond(response, { waitForTrailers: true }));
    inner.on('trailers', (received) => {
      trailers = received;
    });
    stream.on('wantTrailers', () => stream.sendTrailers(trailers));
    stream.pipe(inner).pipe(stream);
  });
  return {
    base: `sc://localhost:${await listen(server)}/;use_ssl=true`,
    calls,
    env: { GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: cert },
  };
}

describe('through a gateway with TLS', () => {
  test('each call carries the token and the headers, and nothing prints the token', async () => {
    const { base, calls, env } = await startGateway();
    const remote = `${base};token=${TOKEN};x-databricks-cluster-id=0310-a;user_agent=nightly`;

    const run = await collect(['--remote', remote, 'log.level=debug'], { env });

    expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining('3 rows, 0 out of place') });
    expect(run.stdout + run.stderr).not.toContain(TOKEN);
    expect(calls.at(-1)[':path']).toMatch(/ReleaseSession$/);
    for (const headers of calls) {
      expect(headers).toMatchObject({
        'x-databricks-cluster-id': '0310-a',
        'user-agent': expect.stringMatching(/^nightly/),
      });
    }
  });

  test('a wrong token exits 2', async () => {
    const { base, env } = await startGateway();
    const run = await collect(['--remote', `${base};token=expired`], { env });
    expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining('refuses access') });
  });

  test('a certificate that nobody vouches for is not sent the token', async () => {
    const { base, calls } = await startGateway();
    const run = await collect(['--remote', `${base};token=${TOKEN}`]);
    expect(run).toMatchObject({ code: 75, stderr: expect.stringMatching(/self.signed certificate/) });
    expect(calls).toEqual([]);
  });
});

test('a job whose connection is cut in the middle of a result finishes, with each row once', async () => {
  const proxy = await startFaultyProxy();
  let passed = 0;
  proxy.cutsAt = (_, bytes) => {
    passed += bytes.length;
    return proxy.cuts === 0 && passed > 500_000;
  };

  const run = await collect(['engine=spark'], { rows: 200_000, env: { SPARK_REMOTE: proxy.remote } });

  expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining('200000 rows, 0 out of place') });
  expect(proxy.cuts).toBe(1);
});

test('an unreachable server exits 75, with its address and no stack trace', async () => {
  const port = await freePort();
  const run = await collect(['--remote', `sc://127.0.0.1:${port}`]);

  expect(run).toMatchObject({ code: 75, stderr: expect.stringContaining(`Cannot reach Spark at 127.0.0.1:${port}`) });
  expect(run.stderr).not.toMatch(/node_modules|dist\//);
  expect(recordOf(run).outputs).toEqual([]);
});

test('the Spark engine without an address exits 2', async () => {
  expect(await collect(['engine=spark'])).toMatchObject({ code: 2, stderr: expect.stringContaining('SPARK_REMOTE') });
});
