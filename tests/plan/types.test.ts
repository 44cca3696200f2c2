import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { canCast, commonType } from '../../dependencies/plan/coercion.ts';
import { parseSchema, parseType, schemaToDdl, typeToDdl } from '../../dependencies/plan/ddl.ts';
import { t } from '../../dependencies/plan/sql_types.ts';
import { toValue } from '../../dependencies/plan/to_value.ts';

const PRIMITIVES = 'boolean tinyint smallint int bigint float double string binary date timestamp timestamp_ntz'.split(
  ' ',
);

const { type: anyType, schema: anySchema } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(...PRIMITIVES).map((kind) => ({ kind })),
    fc
      .tuple(fc.integer({ min: 1, max: 38 }), fc.nat())
      .map(([precision, n]) => ({ kind: 'decimal', precision, scale: n % (precision + 1) })),
    tie('type').map((type) => ({ kind: 'array', element: { type, nullable: true } })),
    tie('type').map((type) => ({ kind: 'map', key: { kind: 'string' }, value: { type, nullable: true } })),
    tie('schema').map((fields) => ({ kind: 'struct', fields })),
  ),
  schema: fc.uniqueArray(
    fc.record({
      name: fc.string({ unit: fc.constantFrom(...'aB1_ `,<>:é\'"\n'), minLength: 1 }),
      type: tie('type'),
      nullable: fc.boolean(),
    }),
    { minLength: 1, maxLength: 3, selector: (field) => field.name.toLowerCase() },
  ),
}));

describe("Spark's DDL text", () => {
  test('reads back any schema that it writes', () => {
    fc.assert(
      fc.property(anySchema, (schema) => void expect(parseSchema(schemaToDdl(schema))).toEqual(schema)),
      { seed: 1 },
    );
  });

  test('takes the other names of types, comments and a struct around the whole', () => {
    const schema = parseSchema("STRUCT<id: LONG NOT NULL COMMENT 'a, b', name VarChar(9), n NUMERIC>");
    expect(schemaToDdl(schema)).toBe('id bigint NOT NULL, name string, n decimal(10,0)');
  });

  test.each([
    ['id INT,', 'expected a name'],
    ['id INT name STRING', "found 'name' at character 8"],
    ['id STRNG', "Did you mean 'string'?"],
    ['id DECIMAL(40, 2)', 'the precision is from 1 to 38'],
    ['id INT, ID INT', 'only by case'],
  ])('says what is wrong with %s', (text, message) => {
    expect(() => parseSchema(text)).toThrow(message);
  });
});

describe('the type in which two meet', () => {
  test.each([
    ['int', 'string', 'bigint'],
    ['int', 'float', 'double'],
    ['decimal(12,2)', 'bigint', 'decimal(22,2)'],
    ['decimal(38,18)', 'decimal(30,0)', 'decimal(38,8)'],
    ['date', 'timestamp_ntz', 'timestamp_ntz'],
    ['array<void>', 'array<date>', 'array<date>'],
  ])('for %s and %s is %s', (a, b, common) => {
    expect(typeToDdl(commonType(parseType(a), parseType(b)))).toBe(common);
  });

  test('is one that both can be cast to, in either order', () => {
    const holds = fc.property(anyType, anyType, (a, b) => {
      const common = commonType(a, b);
      expect(commonType(b, a)?.kind).toBe(common?.kind);
      return common === undefined || (canCast(a, common) && canCast(b, common));
    });
    fc.assert(holds, { seed: 1, numRuns: 500 });
  });
});

describe('a value from JavaScript', () => {
  test.each([
    [1.1, t.decimal(5, 2), '1.10'],
    ['-1e2', t.decimal(3, 0), '-100'],
    [7, t.bigint, 7n],
    ['2024-03-10 00:00:00.000001+02:00', t.timestamp, '2024-03-09T22:00:00.000001Z'],
    [new Date('2024-03-10'), t.date, '2024-03-10'],
  ])('takes its one form: %s', (given, type, value) => {
    expect(toValue(given, type, 'a test')).toBe(value);
  });

  test.each([
    ['1.005', t.decimal(5, 2)],
    [2 ** 31, t.int],
    [2 ** 53, t.bigint],
    ['2024-02-30', t.date],
    ['2024-03-10T00:00:00Z', t.timestamp_ntz],
    ['\ud83d', t.string],
  ])('is refused where it would change: %j', (given, type) => {
    expect(() => toValue(given, type, 'a test')).toThrow(`is no ${typeToDdl(type.type)}`);
  });
});
