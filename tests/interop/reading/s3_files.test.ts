import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { defineDataset, t } from '../../../dependencies/index.ts';
import { startS3 } from '../../support/s3.ts';
import { testSession } from '../../support/session.ts';

test('clean, untidy and bad CSV files are read from S3, and quarantined there', async () => {
  const s3 = await startS3();
  onTestFinished(s3.stop);
  const root = await s3.bucket();
  const filler = `id,name\n${'0,filler\n'.repeat(5000)}`;
  await s3.store.put(`${root}/people/shop=a b/clean.csv.gz`, gzipSync(filler));
  await s3.store.put(`${root}/people/shop=a%2Fb/clean.csv`, 'id,name\n2,Bo\n');
  await s3.store.put(`${root}/people/shop=c/late.csv`, Buffer.from(`${filler}1,Zoë\nx,Al\n`, 'latin1'));
  const { session } = await testSession({ engine: 'duckdb', overrides: [...s3.overrides, `storage.root=${root}`] });
  const schema = { id: t.int, name: t.string, shop: t.string };
  const people = defineDataset({ name: 'people', format: 'csv', schema, partitionBy: { shop: 'value' } });

  await expect(session.read(people).collect()).rejects.toThrow(`${root}/people/shop=c/late.csv, line 5003`);
  const lenient = session.read(defineDataset({ ...people, settings: { on_bad_rows: 'quarantine' } }));
  expect(await lenient.distinct().orderBy('id', 'shop').collect()).toEqual([
    { id: 0, name: 'filler', shop: 'a b' },
    { id: 0, name: 'filler', shop: 'c' },
    { id: 1, name: 'Zoë', shop: 'c' },
    { id: 2, name: 'Bo', shop: 'a/b' },
  ]);
  expect(await (await session.readFile(`${root}/_quarantine/people`)).collect()).toMatchObject([{ value: 'x' }]);
});
