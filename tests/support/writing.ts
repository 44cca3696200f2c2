import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { defineDataset, t } from '../../dependencies/index.ts';

export const sale = { id: t.int.notNull(), amount: t.int, dt: t.date };

export const sales = (more = {}) =>
  defineDataset({ name: 'sales', schema: sale, partitionBy: { dt: 'date' }, ...more });

export const day = (date: string) => ({ start: new Date(date), end: new Date(Date.parse(date) + 86_400_000) });

/** A frame of tuples in the order of the shape's columns. */
export function frame(session, shape, ...tuples) {
  const names = Object.keys(shape);
  const rows = tuples.map((tuple) => Object.fromEntries(names.map((name, at) => [name, tuple[at]])));
  return session.createDataFrame(rows, shape);
}

/** All of a dataset's rows as tuples, in the order of their first column. */
export async function stored(session, dataset, options = {}) {
  const rows = await session.read(dataset, { window: 'all', ...options }).collect();
  return rows.map((row) => Object.values(row)).sort((a, b) => (a[0] < b[0] ? -1 : 1));
}

/** Every file below a folder, with its content. */
export function snapshot(folder: string): Record<string, string> {
  const paths = readdirSync(folder, { recursive: true }).map(String).sort();
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(folder, path), 'latin1')]));
}

/** The names of those files, without what tells one write's from another's. */
export const layout = (folder: string): string[] =>
  Object.keys(snapshot(folder)).map((path) => path.replace(/-[0-9a-f]{18}\./, '.'));

export const refusal = (exitCode: number, text: string | RegExp) => (error) =>
  error.exitCode === exitCode && (typeof text === 'string' ? error.message.includes(text) : text.test(error.message));

export const everyType = {
  id: t.int.notNull(),
  flag: t.boolean,
  tiny: t.tinyint,
  small: t.smallint,
  big: t.bigint,
  single: t.float,
  real: t.double,
  money: t.decimal(38, 4),
  'a "text", é': t.string,
  bytes: t.binary,
  on: t.date,
  at: t.timestamp,
  wall: t.timestamp_ntz,
  list: t.array(t.int),
  counts: t.map(t.string, t.bigint),
  nested: t.struct({ at: t.timestamp, tags: t.array(t.string) }),
};

export const everyValue = [
  [
    1,
    true,
    -128,
    32767,
    9007199254740993n,
    1.5,
    0.1,
    '1234567890123456789012345678901234.5678',
    ' a,"b"\\\nc é😀 ',
    Uint8Array.from({ length: 100 }, (_, at) => 255 - at),
    '2024-02-29',
    '2024-03-10T01:02:03.123456Z',
    '2024-03-10T02:30:00.000001',
    [1, null],
    new Map([['k', -9223372036854775808n]]),
    { at: '1969-12-31T23:59:59.999999Z', tags: ['x', ''] },
  ],
  [2, ...Array(15).fill(null)],
  [
    3,
    false,
    0,
    0,
    0n,
    Number.NaN,
    -Infinity,
    '-0.0001',
    '',
    Uint8Array.of(0),
    '0001-01-01',
    '1500-01-01T00:00:00Z',
    '9999-12-31T23:59:59',
    [],
    new Map(),
    { at: null, tags: null },
  ],
];

export const awkwardValues = [
  'plain',
  'é 😀',
  'a/b',
  'a=b',
  '50%',
  '%41',
  'NULL',
  '..',
  "it's",
  'a:b*[?]{x}',
  'a+b\\c',
  null,
];
