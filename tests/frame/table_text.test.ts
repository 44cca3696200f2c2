import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseTable } from '../../dependencies/frame/table_syntax.ts';
import { formatTable } from '../../dependencies/frame/table_text.ts';
import { parseSchema, typeToDdl } from '../../dependencies/plan/ddl.ts';
import { everyType, sampleRows } from '../arrow/values.ts';

const people = parseSchema('first_name string, age int');
const awkward = [
  '',
  ' ',
  'null',
  'NULL',
  '"',
  '|',
  '\\',
  '\n',
  '`',
  '${',
  '…',
  '\u00a0',
  '\u2028',
  '-',
  '+',
  '日本',
  '👩‍👧',
];
const awkwardText = fc.array(fc.constantFrom(...awkward, 'a'), { maxLength: 4 }).map((parts) => parts.join(''));

describe('a table', () => {
  it("has typed headers, lines up wide characters and tells null from 'null'", () => {
    const rows = [
      ['日本', 30],
      [null, null],
      ['null', -1],
    ];
    expect(formatTable(people, rows, { more: true }).split('\n')).toEqual([
      '+-------------------+---------+',
      '| first_name STRING | age INT |',
      '+-------------------+---------+',
      '| 日本              | 30      |',
      '| null              | null    |',
      '| "null"            | -1      |',
      '+-------------------+---------+',
      'only showing top 3 rows',
    ]);
  });

  it('reads back as the same rows, for every type', () => {
    const rows = sampleRows(everyType, 30);
    const parsed = parseTable(formatTable(everyType, rows, { more: true }));
    expect(parsed.rows).toEqual(rows);
    expect(parsed.schema.map(({ type }) => typeToDdl(type))).toEqual(everyType.map(({ type }) => typeToDdl(type)));
  });

  it('reads back whatever names and strings hold, also from inside a raw template literal', () => {
    const property = fc.property(awkwardText.filter(Boolean), awkwardText, (name, text) => {
      const field = { name, type: { kind: 'string' }, nullable: true };
      const schema = [field, { name: 'nested', type: { kind: 'struct', fields: [field] }, nullable: true }];
      const rows = [[text, { [name]: text }]];
      const pasted = new Function(`return String.raw\`${formatTable(schema, rows)}\``)();
      expect(parseTable(pasted)).toEqual({ schema, rows });
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('does not read back once a cell was cut', () => {
    const table = formatTable(people, [['Wolfeschlegelstein', 1]], { truncate: 6 });
    expect(table).toContain('| Wolfe… ');
    expect(() => parseTable(table)).toThrow('cut short');
  });

  it.each([
    ['| age |', 'needs a name and a type'],
    ['| age INT |\n| 2.5 |', /line 2 of the table, column age: '2.5' is no int/],
    ['| age INT NOT NULL |\n| |', 'NOT NULL'],
    ['| a STRING |\n| x | y |', '2 cells, but the header has 1'],
    ['| a ARRAY<INT> |\n| [1 2] |', 'expected , but found 2'],
    ['| a MAP<INT,INT> |\n| {1: 2, 1: 3} |', 'each key once'],
    ['| a STRING |\n| "open |', 'one JSON string'],
  ])('refuses %j', (text, message) => {
    expect(() => parseTable(text)).toThrow(message);
  });
});
