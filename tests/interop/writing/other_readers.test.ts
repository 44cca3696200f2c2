import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { defineDataset, t } from '../../../dependencies/index.ts';
import { testSession } from '../../support/session.ts';
import { awkwardValues, everyType, everyValue, frame, stored } from '../../support/writing.ts';
import { readWithPyarrow, sparkTable } from './other_readers.ts';

const place = { id: t.int, city: t.string };
const places = defineDataset({ name: 'places', schema: place, partitionBy: { city: 'value' } });
const typed = (format = 'parquet') => defineDataset({ name: format, format, schema: everyType });

describe.each([
  ['duckdb', 'spark'],
  ['spark', 'duckdb'],
])('what we wrote on %s', (engine, otherEngine) => {
  test('is read by Spark and pyarrow, with every type and awkward partition values', async () => {
    const { session, root } = await testSession({ engine });
    const cities = awkwardValues.map((city, id) => [id, city]);
    await session.write(typed(), frame(session, everyType, ...everyValue));
    await session.write(places, frame(session, place, ...cities), { mode: 'append' });
    const folders = [join(root, 'parquet'), join(root, 'places')];

    const spark = (await testSession({ engine: 'spark' })).session;
    const bySpark = async (folder) => {
      const rows = await spark.sql(`SELECT * FROM ${sparkTable(folder)} ORDER BY id`);
      return (await rows.collect()).map(Object.values);
    };
    expect(await Promise.all(folders.map(bySpark))).toEqual([everyValue, cities]);

    const [ofTypes, ofPlaces] = readWithPyarrow(folders);
    const inOrder = ({ rows }) => rows.map(Object.values).sort((a, b) => a[0] - b[0]);
    expect(inOrder(ofPlaces)).toEqual(cities);
    expect(Object.values(ofTypes.types).slice(0, 13).join(' ')).toBe(
      'int32 bool int8 int16 int64 float double decimal128(38, 4) string binary date32[day] timestamp[us, tz=UTC] timestamp[us]',
    );
    const [full, empty] = inOrder(ofTypes);
    expect(empty).toEqual(everyValue[1]);
    expect(full).toEqual([
      ...everyValue[0].slice(0, 4),
      '9007199254740993',
      ...everyValue[0].slice(5, 9),
      Buffer.from(everyValue[0][9]).toString('hex'),
      '2024-02-29',
      '2024-03-10 01:02:03.123456+00:00',
      '2024-03-10 02:30:00.000001',
      [1, null],
      [['k', '-9223372036854775808']],
      { at: '1969-12-31 23:59:59.999999+00:00', tags: ['x', ''] },
    ]);
  });

  test(`as text is read back on ${otherEngine}`, async () => {
    const { session, root } = await testSession({ engine });
    const other = await testSession({ engine: otherEngine, root });

    for (const format of ['csv', 'json']) {
      await session.write(typed(format), frame(session, everyType, ...everyValue));
      expect(await stored(other.session, typed(format))).toEqual(everyValue);
    }
  });
});
