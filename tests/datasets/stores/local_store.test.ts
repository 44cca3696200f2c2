import { expect, test } from 'vitest';
import { requireStore, storeOf } from '../../../dependencies/datasets/stores/store_of.ts';
import { tempFolder } from '../../support/folders.ts';
import { storeContract } from '../../support/store_contract.ts';

storeContract(async () => {
  const root = tempFolder();
  return { root, store: await storeOf(root, {}) };
});

test.each(['hdfs://nn/data', 'dbfs:/data', 'gs://bucket/data'])('%s is left to a cluster', async (location) => {
  expect(await storeOf(location, {})).toBeUndefined();
  await expect(requireStore(location, {}, 'run.state_dir')).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringContaining(`run.state_dir is ${location}`),
  });
});
