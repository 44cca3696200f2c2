import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { storeOf } from '../../dependencies/datasets/stores/store_of.ts';
import { extensionDir, freePort, pythonBin, startServer } from './servers.ts';
import { listen } from './spark.ts';

/**
 * Starts moto on loopback. A run reaches it with `env` (AWS's variables), with `overrides`, or in
 * process with `storage` (that section of the config). Call `stop` in `afterAll`.
 */
export async function startS3() {
  process.env.AWS_EC2_METADATA_DISABLED = 'true';
  const port = await freePort();
  const endpoint = `http://127.0.0.1:${port}`;
  const stop = await startServer(join(pythonBin, 'moto_server'), ['-H', '127.0.0.1', '-p', `${port}`], () =>
    fetch(`${endpoint}/moto-api/`),
  );
  const s3 = { endpoint, region: 'us-east-1', access_key_id: 'test-key', secret_access_key: 'test-secret' };
  const storage = { s3 };
  let buckets = 0;
  return {
    endpoint,
    storage,
    overrides: [
      `engine.extension_dir=${extensionDir()}`,
      ...Object.entries(s3).map(([key, value]) => `storage.s3.${key}=${value}`),
    ],
    store: await storeOf('s3://', storage),
    env: {
      AWS_ENDPOINT_URL: endpoint,
      AWS_REGION: s3.region,
      AWS_ACCESS_KEY_ID: s3.access_key_id,
      AWS_SECRET_ACCESS_KEY: s3.secret_access_key,
      AWS_EC2_METADATA_DISABLED: 'true',
      SUBMIT__engine__extension_dir: extensionDir(),
    },
    /** Makes an empty bucket, and gives its URL. */
    async bucket() {
      const name = `bucket-${++buckets}`;
      const answer = await fetch(`${endpoint}/${name}`, { method: 'PUT' });
      if (!answer.ok) throw new Error(await answer.text());
      return `s3://${name}`;
    },
    stop,
  };
}

const FAULTS = { throttle: [503, 'SlowDown'], deny: [403, 'AccessDenied'] };

/**
 * A way to S3 that fails on demand, until the current test ends. For each request `faultOf` gives nothing, `throttle`,
 * `deny`, `drop` (S3 never gets it), `lose` (S3 gets it, and the answer is lost) or `cut` (the body breaks off).
 */
export async function startFaultyS3(endpoint: string, faultOf): Promise<string> {
  const server = createServer((incoming, answer) => {
    const fault = faultOf(incoming);
    if (fault === 'drop') return answer.destroy();
    if (fault in FAULTS) {
      const [status, code] = FAULTS[fault];
      const refuse = () =>
        answer.writeHead(status).end(`<Error><Code>${code}</Code><Message>On purpose</Message></Error>`);
      return incoming.on('end', refuse).resume();
    }
    const { method, headers } = incoming;
    const onward = request(`${endpoint}${incoming.url}`, { method, headers }, (real) => {
      if (fault === 'lose') return answer.destroy();
      answer.writeHead(real.statusCode, real.headers);
      if (fault === 'cut') real.once('data', (bytes) => answer.write(bytes.subarray(0, 1), () => answer.destroy()));
      else real.pipe(answer);
    });
    incoming.on('error', () => onward.destroy()).pipe(onward.on('error', () => answer.destroy()));
  });
  return `http://127.0.0.1:${await listen(server)}`;
}
