import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { fromArrow, fromIpc } from '../../dependencies/arrow/from_arrow.ts';
import { toArrow, toIpc } from '../../dependencies/arrow/to_arrow.ts';
import { everyType, sampleRows } from './values.ts';

const column = (vector) => {
  const { schema, rows } = fromArrow(new arrow.Table({ a: vector }));
  return [schema[0].type, rows.map(([value]) => value)];
};
const raw = (type, data, length = data.length) => arrow.makeVector(arrow.makeData({ type, length, data }));

test.each([0, 1, 200])('%i rows of every type survive IPC', (count) => {
  const rows = sampleRows(everyType, count);
  expect(fromIpc(toIpc(everyType, rows))).toEqual({ schema: everyType, rows });
});

test('a slice of a table gives the rows of the slice', () => {
  const rows = sampleRows(everyType, 40);
  expect(fromArrow(toArrow(everyType, rows).slice(11, 29)).rows).toEqual(rows.slice(11, 29));
});

test('rows beyond one batch keep their order', () => {
  const schema = [
    { name: 'n', type: { kind: 'int' }, nullable: false },
    { name: 'nothing', type: { kind: 'null' }, nullable: true },
  ];
  const rows = Array.from({ length: 70_000 }, (_, n) => [n, null]);
  expect(fromIpc(toIpc(schema, rows)).rows.join()).toBe(rows.join());
});

test("Arrow's own accessors read what was written", () => {
  const kinds = ['string', 'date', 'timestamp', 'bigint'];
  const schema = kinds.map((kind) => ({ name: kind, type: { kind }, nullable: true }));
  const table = toArrow(schema, [['é', '1970-01-02', '1969-12-31T23:59:59.999Z', -5n]]);
  expect(table.get(0).toJSON()).toEqual({ string: 'é', date: 86_400_000, timestamp: -1, bigint: -5n });
});

test('a dictionary-encoded column gives its values and not its indexes', () => {
  expect(column(arrow.vectorFromArray(['b', null, 'a', 'b']))).toEqual([{ kind: 'string' }, ['b', null, 'a', 'b']]);
});

test.each([
  [new arrow.TimestampSecond('Europe/Oslo'), -1n, 'timestamp', '1969-12-31T23:59:59Z'],
  [new arrow.TimestampMillisecond(), 1500n, 'timestamp_ntz', '1970-01-01T00:00:01.500'],
  [new arrow.TimestampMicrosecond('UTC'), -1n, 'timestamp', '1969-12-31T23:59:59.999999Z'],
  [new arrow.TimestampNanosecond(), 1000n, 'timestamp_ntz', '1970-01-01T00:00:00.000001'],
  [new arrow.DateMillisecond(), -86_400_000n, 'date', '1969-12-31'],
])('%s is read in its own unit', (type, count, kind, text) => {
  expect(column(raw(type, new BigInt64Array([count])))).toEqual([{ kind }, [text]]);
});

test.each([
  [new arrow.Uint8(), [255], { kind: 'smallint' }, [255]],
  [new arrow.Uint16(), [65_535], { kind: 'int' }, [65_535]],
  [new arrow.Uint32(), [2 ** 32 - 1], { kind: 'bigint' }, [2n ** 32n - 1n]],
  [new arrow.Uint64(), [2n ** 64n - 1n], { kind: 'decimal', precision: 20, scale: 0 }, ['18446744073709551615']],
  [new arrow.Float16(), [1.5], { kind: 'float' }, [1.5]],
  [new arrow.LargeUtf8(), ['é', null], { kind: 'string' }, ['é', null]],
  [new arrow.Utf8View(), ['é', 'longer than twelve bytes'], { kind: 'string' }, ['é', 'longer than twelve bytes']],
  [new arrow.FixedSizeBinary(2), [Uint8Array.of(1, 2)], { kind: 'binary' }, [Uint8Array.of(1, 2)]],
  [
    new arrow.FixedSizeList(2, new arrow.Field('x', new arrow.Int32(), true)),
    [[1, 2], null, [3, 4]],
    { kind: 'array', element: { type: { kind: 'int' }, nullable: true } },
    [[1, 2], null, [3, 4]],
  ],
])('%s becomes a type that holds all its values', (type, given, sqlType, values) => {
  expect(column(arrow.vectorFromArray(given, type))).toEqual([sqlType, values]);
});

test('a 64-bit decimal keeps its sign and scale', () => {
  const words = new Uint32Array(new BigInt64Array([-5n, 110n]).buffer);
  expect(column(raw(new arrow.Decimal(2, 10, 64), words, 2))[1]).toEqual(['-0.05', '1.10']);
});

test('nanoseconds are refused and not cut off', () => {
  expect(() => column(raw(new arrow.TimestampNanosecond(), new BigInt64Array([1n])))).toThrow(/'a' holds a part of/);
});

test('a type without a SQL counterpart is refused by name', () => {
  expect(() => column(raw(new arrow.DurationSecond(), new BigInt64Array([1n])))).toThrow(/'a' has the Arrow type Dur/);
});

test.each([
  [{ kind: 'date' }, '2023-02-30'],
  [{ kind: 'timestamp' }, '2023-02-03T00:00:00+02:00'],
  [{ kind: 'decimal', precision: 5, scale: 1 }, '1.25'],
])('text that is no exact %j is refused', (type, text) => {
  expect(() => toArrow([{ name: 'a', type, nullable: true }], [[text]])).toThrow(`'${text}' is not a`);
});
