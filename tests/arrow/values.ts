import fc from 'fast-check';
import { dateText, decimalText, timestampText } from '../../dependencies/plan/scalar_text.ts';

const whole = (bits) => fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
// The years 1 to 9999.
const micros = fc.bigInt(-62_135_596_800_000_000n, 253_402_300_799_999_999n);

const SCALARS = {
  boolean: fc.boolean(),
  tinyint: whole(8),
  smallint: whole(16),
  int: whole(32),
  bigint: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  float: fc.float(),
  double: fc.double(),
  string: fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('\ufeffa', 'a\tb\nc\r\\"\u0001\u2028', 'null', '\\N'),
  ),
  binary: fc.uint8Array(),
  date: fc.integer({ min: -719_162, max: 2_932_896 }).map(dateText),
  timestamp: micros.map((value) => timestampText(value, true)),
  timestamp_ntz: micros.map((value) => timestampText(value, false)),
};

const optional = (type) => ({ type, nullable: true });
const scalarTypes = [
  ...Object.keys(SCALARS).map((kind) => ({ kind })),
  { kind: 'decimal', precision: 38, scale: 10 },
  { kind: 'decimal', precision: 4, scale: 4 },
  { kind: 'decimal', precision: 9, scale: 0 },
];
const struct = { kind: 'struct', fields: scalarTypes.map((type, index) => ({ name: `f${index}`, ...optional(type) })) };
const strictStruct = { kind: 'struct', fields: [{ name: 'a `b`.é', type: { kind: 'int' }, nullable: false }] };

/** A nullable column of each type, and of each way to nest them. */
export const everyType = [
  ...scalarTypes,
  struct,
  strictStruct,
  { kind: 'array', element: optional(struct) },
  { kind: 'array', element: optional({ kind: 'array', element: { type: { kind: 'bigint' }, nullable: false } }) },
  { kind: 'map', key: { kind: 'string' }, value: optional({ kind: 'array', element: optional({ kind: 'date' }) }) },
  { kind: 'map', key: { kind: 'int' }, value: optional({ kind: 'timestamp' }) },
].map((type, index) => ({ name: `c${index}`, ...optional(type) }));

function valuesOf({ type, nullable }) {
  if (nullable) return fc.option(valuesOf({ type, nullable: false }));
  switch (type.kind) {
    case 'decimal': {
      const most = 10n ** BigInt(type.precision) - 1n;
      return fc.bigInt(-most, most).map((unscaled) => decimalText(unscaled, type.scale));
    }
    case 'array':
      return fc.array(valuesOf(type.element), { maxLength: 3 });
    case 'map':
      return fc
        .array(fc.tuple(SCALARS[type.key.kind], valuesOf(type.value)), { maxLength: 3 })
        .map((entries) => new Map(entries));
    case 'struct':
      return fc
        .tuple(...type.fields.map(valuesOf))
        .map((values) => Object.fromEntries(type.fields.map(({ name }, index) => [name, values[index]])));
    default:
      return SCALARS[type.kind];
  }
}

/** Seeded rows of a schema, with nulls and extreme values. */
export function sampleRows(schema, count) {
  return fc.sample(fc.tuple(...schema.map(valuesOf)), { seed: 7, numRuns: count });
}
