import { join } from 'node:path';
import { storeOf } from '../../dependencies/datasets/stores/store_of.ts';
import { extensionDir, freePort, pythonBin, startServer } from './servers.ts';

/**
 * Starts moto on loopback. A run reaches it with `env` (AWS's variables), or in process with `storage` (that section of
 * the config). Call `stop` in `afterAll`.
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
