import { createServer as createHttp2Server } from 'node:http2';
import { createServer } from 'node:net';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseAddress } from '../../../dependencies/engines/spark/connect/address.ts';
import { queryError } from '../../../dependencies/engines/spark/connect/errors.ts';
import { RemoteSession } from '../../../dependencies/engines/spark/connect/session.ts';
import { locate } from '../../../dependencies/engines/spark/locate.ts';
import { userConf } from '../../../dependencies/engines/spark/session_conf.ts';
import { freePort } from '../../support/servers.ts';
import { engineOptions, listen } from '../../support/spark.ts';

const UUID = '550e8400-e29b-41d4-a716-446655440000';

describe('a connection string', () => {
  test.each([
    ['sc://spark', { target: 'spark:15002', tls: false, isLoopback: false, headers: {} }],
    ['sc://[::1]:7/', { target: '[::1]:7', isLoopback: true }],
    ['sc://h:443/;use_ssl=True;', { target: 'h:443', tls: true }],
    ['sc://h/;token=a%3Bb=', { tls: true, headers: { authorization: 'Bearer a;b=' } }],
    ['sc://localhost/;token=t', { tls: false, headers: { authorization: 'Bearer t' } }],
    ['sc://h/;X-Databricks-Cluster-Id=0-1', { headers: { 'x-databricks-cluster-id': '0-1' } }],
    [
      `sc://h/;user_id=%C3%A9;user_agent=etl;session_id=${UUID};grpc_max_message_size=99`,
      { userId: 'é', userAgent: 'etl', sessionId: UUID, maxMessageBytes: 99 },
    ],
  ])('%s is read', (text, expected) => {
    expect(parseAddress(text, {})).toMatchObject(expected);
  });

  test("takes Spark's variable as its token", () => {
    const env = { SPARK_CONNECT_AUTHENTICATE_TOKEN: 'e' };
    expect(parseAddress('sc://h', env)).toMatchObject({ tls: true, headers: { authorization: 'Bearer e' } });
    expect(parseAddress('sc://h/;token=t', env).headers).toEqual({ authorization: 'Bearer t' });
  });

  test.each([
    ['spark://h:7077', 'is not sc://HOST'],
    ['sc://h:1;token=SECRET', 'with any parameters after /;'],
    ['sc://me:SECRET@h', 'is not sc://HOST'],
    ['sc://h:70000', 'a port from 1 to 65535'],
    ['sc://h/;SECRET', 'no name=value as its parameter number 1'],
    ['sc://h/;token=', 'no name=value'],
    ['sc://h/;token=SECRET%', 'a % in token'],
    ['sc://h/;token=SECRET%0A', 'printable ASCII for the header authorization'],
    ['sc://h/;token=SECRET;token=SECRET', 'gives token twice'],
    ['sc://h/;token=SECRET;use_ssl=false', 'only over TLS'],
    ['sc://h/;use_ssl=yes', 'true or false for use_ssl'],
    ['sc://h/;session_id=1', 'a UUID'],
  ])('%s is refused without being quoted', (text, fault) => {
    const message = expect.toSatisfy((found) => found.includes(fault) && !found.includes('SECRET'));
    expect(() => parseAddress(text, {})).toThrow(expect.objectContaining({ exitCode: 2, message }));
  });

  test('keeps any escaped token as it is', () => {
    const holds = (token) =>
      parseAddress(`sc://h/;token=${encodeURIComponent(token)};a=b`, {}).headers.authorization === `Bearer ${token}`;
    fc.assert(fc.property(fc.string({ minLength: 1 }), holds), { seed: 1 });
  });
});

test('a local path is refused for a server on another host, unless it shares paths', () => {
  const [near, far] = [parseAddress('sc://localhost', {}), parseAddress('sc://spark', {})];
  expect(() => locate('/data/a', far, false)).toThrow(/Spark runs at spark:15002.*engine.shares_paths=true/);
  expect(() => locate('file:///data/a', far, false)).toThrow('is a path on this machine');
  expect([locate('/data/a', far, true), locate('/data/a', near, false)]).toEqual(['file:/data/a', 'file:/data/a']);
  expect(locate('s3://bucket/a', far, false)).toBe('s3://bucket/a');
});

test("engine.conf gives Spark its own keys, and none that would change a result's meaning", () => {
  const conf = { threads: 2, 'spark.sql.ansi.enabled': true, 'spark.hadoop.fs.s3a.path.style.access': true };
  expect(userConf({ conf })).toEqual({ 'spark.sql.ansi.enabled': 'true', 'fs.s3a.path.style.access': 'true' });
  expect(() => userConf({ conf: { 'spark.sql.session.timeZone': 'Europe/Oslo' } })).toThrow('must be UTC');
});

test.each([
  [['[A_CLASS.PART] Wrong. SQLSTATE: 42703; line 1 pos 7;\nProject [x]'], '[A_CLASS.PART] Wrong.', 1],
  [
    ['[TASK_WRITE_FAILED] Failed. SQLSTATE: 58030', '[CAST_OVERFLOW] Too big. SQLSTATE: 22003'],
    '[CAST_OVERFLOW] Too big.',
    1,
  ],
  [
    ['[TASK_WRITE_FAILED] Failed. SQLSTATE: 58030', 'Disk full\n\tat a.B.c(B.java:1)'],
    '[TASK_WRITE_FAILED] Failed. Disk full',
    1,
  ],
  [['[TASK_WRITE_FAILED] Failed.', '[USER_RAISED_EXCEPTION] [BAD_DATA] a\nb SQLSTATE: P0001'], 'a\nb', 65],
  [['[USER_RAISED_EXCEPTION] no SQLSTATE: P0001'], '[USER_RAISED_EXCEPTION] no', 1],
  [['No row for [KEY] here'], 'No row for [KEY] here', 1],
])("Spark's %j is reported as its cause alone", (messages, message, exitCode) => {
  expect(queryError(messages, undefined)).toMatchObject({ message, exitCode });
});

describe('opening a session', () => {
  const open = (port, options = {}) => {
    const remote = `sc://127.0.0.1:${port}`;
    const patience = { answer: 500, connect: 100, reconnect: 100 };
    return RemoteSession.open(parseAddress(remote, {}), engineOptions(remote, options), patience);
  };
  const tryLater = (text) => ({ exitCode: 75, message: expect.stringMatching(text) });

  test('says to try later where nothing listens', async () => {
    await expect(open(await freePort())).rejects.toMatchObject(tryLater(/^Cannot reach Spark at .*ECONNREFUSED/));
  });

  test('says to try later where nothing answers', async () => {
    await expect(open(await listen(createServer()))).rejects.toMatchObject(tryLater(/no answer/));
  });

  test('stops waiting on a signal', async () => {
    const stop = new AbortController();
    const port = await listen(createServer(() => stop.abort(new Error('stopped'))));
    await expect(open(port, { signal: stop.signal })).rejects.toThrow('stopped');
  });

  test.each([
    [404, 'is not the Connect server of Spark 4'],
    [401, 'refuses access'],
  ])('takes HTTP status %i for wrong usage', async (status, text) => {
    const port = await listen(createHttp2Server((_, response) => response.writeHead(status).end()));
    await expect(open(port)).rejects.toMatchObject({ exitCode: 2, message: expect.stringContaining(text) });
  });
});
