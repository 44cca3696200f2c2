import { expect, test } from 'vitest';
import { t } from '../../../dependencies/index.ts';
import { sharedSession } from '../../datasets/reading/files.ts';

const at = sharedSession({ engine: 'spark' });
const FILLER_ROWS = 70_000;
const FILLER = `id,note\n${`0,${'x'.repeat(500)}\n`.repeat(FILLER_ROWS)}`;

test.each([
  ['without a quote is split', '1,plain\n2,\n', ['plain', null], true],
  ['with a late line break in quotes is read whole', '1,"a\n2,b"\n', ['a\n2,b'], false],
])('a large CSV file %s', async (_, end, notes, isSplit) => {
  const dataset = at.dataset({ format: 'csv', schema: { id: t.int, note: t.string } }, { 'large.csv': FILLER + end });

  const rows = await at.session.sql('SELECT *, spark_partition_id() AS task FROM file', {
    tables: { file: at.session.read(dataset) },
  });

  const last = await rows
    .filter((c) => c.id.gt(0))
    .orderBy('id')
    .collect();
  expect(last.map(({ note }) => note)).toEqual(notes);
  expect(last[0].task > 0).toBe(isSplit);
  expect(Number(await rows.count())).toBe(FILLER_ROWS + notes.length);
});
