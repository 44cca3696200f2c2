import { afterAll, beforeAll, expect, test } from 'vitest';
import { startS3 } from '../support/s3.ts';
import { storeContract } from '../support/store_contract.ts';

let s3;
beforeAll(async () => {
  s3 = await startS3();
});
afterAll(() => s3?.stop());

storeContract(async () => ({ store: s3.store, root: await s3.bucket() }));

test('a listing of more than one page is whole, and so is its removal', async () => {
  const root = await s3.bucket();
  const names = Array.from({ length: 1030 }, (_, n) => `${10_000 + n}`);
  for (let at = 0; at < names.length; at += 10) {
    await Promise.all(names.slice(at, at + 10).map((name, n) => s3.store.put(`${root}/t/${name}${n ? '' : '/x'}`, '')));
  }
  expect((await s3.store.list(`${root}/t`)).map(({ name }) => name)).toEqual(names);
  await s3.store.remove(`${root}/t`);
  expect(await s3.store.list(root)).toEqual([]);
});

test('s3a:// names the same objects', async () => {
  const root = await s3.bucket();
  await s3.store.put(`${root}/a`, 'x');
  expect(await s3.store.stat(`${root.replace('s3:', 's3a:')}/a`)).toMatchObject({ size: 1 });
});

test('a bucket that does not exist is a mistake, not an empty folder', async () => {
  for (const call of ['list', 'stat', 'read']) {
    await expect(s3.store[call]('s3://no-such-bucket/a')).rejects.toMatchObject({
      exitCode: 2,
      message: expect.stringContaining('The bucket of s3://no-such-bucket/a does not exist'),
    });
  }
});
