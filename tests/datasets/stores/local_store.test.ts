import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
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

test('the names in a folder are those of its list, with links followed', async () => {
  const root = tempFolder({ 'b/file': '', 'a.csv': '' });
  symlinkSync(join(root, 'b'), join(root, 'a=link'));
  symlinkSync(join(root, 'absent'), join(root, 'broken'));
  const store = await storeOf(root, {});
  const expected = [
    { name: 'a.csv', isFolder: false },
    { name: 'a=link', isFolder: true },
    { name: 'b', isFolder: true },
  ];
  expect(await store.list(root)).toMatchObject(expected);
  expect(await store.names(root)).toMatchObject(expected);
  expect(await store.names(join(root, 'absent'))).toEqual([]);
});
