// The compiler's type for each case must cover the one that the column has at run time.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Column } from '../../dependencies/frame/column.ts';
import * as library from '../../dependencies/frame/public_functions.ts';
import { columnReference } from '../../dependencies/plan/expressions.ts';
import { checkout, tempFolder, writeFiles } from '../support/folders.ts';
import { GROUPS } from './cases/groups.ts';
import { documented } from './reference.ts';
import { evaluate, t } from './suite.ts';

const PRELUDE = `
import { ${Object.keys(library).join(', ')}, type NamedColumn, type SqlType, type Column, type ValueOf } from '${checkout}/dependencies/frame/public_functions.ts';
import type { ArrayOf, MapOf, StructOf } from '${checkout}/dependencies/plan/sql_types.ts';
type Covers<Claimed, Actual> = Claimed extends SqlType<'unknown'> ? true : Actual extends Claimed ? true : false;
declare function covers<Actual>(): <T extends SqlType>(column: Column<T> & (true extends Covers<T, Actual> ? unknown : { claimed: T })) => void;
declare function gives<Wanted>(): <T extends SqlType>(column: Column<T> & ([ValueOf<T>, Wanted] extends [Wanted, ValueOf<T>] ? unknown : { found: ValueOf<T> })) => void;
`.replaceAll('\n', ' ');

/** A run-time type as the compiler writes it. */
function typeText({ type, nullable }): string {
  const kinds = {
    array: () => `ArrayOf<${typeText(type.element)}>`,
    map: () => `MapOf<${typeText({ type: type.key, nullable: false })}, ${typeText(type.value)}>`,
    struct: () =>
      `StructOf<{ ${type.fields.map((field) => `${JSON.stringify(field.name)}: ${typeText(field)}`).join('; ')} }>`,
  };
  return `SqlType<${kinds[type.kind]?.() ?? `'${type.kind}'`}, ${nullable ? 'boolean' : 'false'}>`;
}

function withColumns(shape, code: string): string {
  const parameters = Object.entries(shape).map(([name, type]) => `${name}: NamedColumn<'${name}', ${typeText(type)}>`);
  return `(${parameters.join(', ')}) => ${code};`;
}

/** The errors in each line that has some, by its label. */
function compile(lines: [label: string, code: string][]): Record<string, string> {
  const root = tempFolder();
  const options = {
    module: 'esnext',
    moduleResolution: 'bundler',
    noUncheckedIndexedAccess: true,
    typeRoots: [join(checkout, 'node_modules/@types')],
  };
  writeFiles(root, {
    'tsconfig.json': JSON.stringify({
      extends: join(checkout, 'tsconfig.json'),
      compilerOptions: options,
      include: ['cases.ts'],
    }),
    'cases.ts': [PRELUDE, ...lines.map(([, code]) => code)].join('\n'),
  });
  const tsc = join(checkout, 'node_modules/typescript/bin/tsc');
  const { stdout } = spawnSync(process.execPath, [tsc, '--pretty', 'false', '-p', root], { encoding: 'utf8' });
  const errors = stdout.split(/\n(?=\S)/).filter(Boolean);
  return Object.fromEntries(
    errors.map((error) => [lines[Number(/cases\.ts\((\d+),/.exec(error)?.[1]) - 2]?.[0] ?? error, error]),
  );
}

const SHAPE = {
  n: t.int.notNull(),
  big: t.bigint,
  money: t.decimal(12, 2),
  s: t.string.notNull(),
  d: t.date,
  record: t.struct({ city: t.string }),
};

const EXACT = {
  'n.plus(1)': 'number',
  'n.plus(big)': 'bigint | null',
  'money.times(2)': 'string | null',
  'money.times(1.5)': 'number | null',
  'coalesce(big, 0)': 'bigint',
  "when(n.gt(1), 'a')": 'string | null',
  "when(n.gt(1), 'a').otherwise(s)": 'string',
  'sum(n)': 'bigint | null',
  'count()': 'bigint',
  "split(s, ',')": 'string[]',
  "record.getField('city')": 'string | null',
  'struct(n, s)': '{ n: number; s: string }',
  'from_json(s, { id: t.bigint.notNull() })': '{ id: bigint | null } | null',
  'transform(array(n), (each) => each.gt(0))': 'boolean[]',
};

/** Each fails to compile, with this in its message. Spark would convert the text in the first two. */
const MISTAKES = {
  "n.eq('1')": `'"1"' is not assignable`,
  "b.plus('2')": `'"2"' is not assignable`,
  'upper(n)': "not assignable to parameter of type 'TextOperand'",
  's.plus(1)': "The 'this' context",
  'd.gt(1)': 'not assignable',
  "record.getField('ctiy')": `'"ctiy"' is not assignable to parameter of type '"city"'`,
  "date_trunc('hours', d)": `'"hours"' is not assignable`,
  "sum('n')": 'not assignable',
  'when(n, 1)': "not assignable to parameter of type 'Condition'",
};

test("the compiler's types agree with the run-time ones, and it names mistakes", () => {
  const cases = Object.values(GROUPS).flatMap(({ table, cases }) => {
    const shape = { id: t.int.notNull(), ...table.shape };
    const scope = Object.fromEntries(
      Object.entries(shape).map(([name, type]) => [name, new Column(columnReference({ name, ...type }), name)]),
    );
    return cases
      .filter(({ source, errorClass }) => !errorClass && !(source in MISTAKES))
      .map(({ source }) => [
        source,
        withColumns(shape, `covers<${typeText(evaluate(source, scope).expression)}>()(${source})`),
      ]);
  });
  const examples = documented().flatMap(({ functions }) =>
    functions.map(({ example }) => {
      const names = new Set(Array.from(example.matchAll(/\bc\.(\w+)/g), ([, name]) => `'${name}'`));
      return [
        example,
        `(c: { [Name in ${[...names, 'never'].join(' | ')}]: NamedColumn<Name, SqlType<'unknown'>> }) => ${example};`,
      ];
    }),
  );
  const exact = Object.entries(EXACT).map(([source, type]) => [
    `exactly ${source}`,
    withColumns(SHAPE, `gives<${type}>()(${source})`),
  ]);
  const mistakes = Object.keys(MISTAKES).map((source) => [source, withColumns({ ...SHAPE, b: t.int }, source)]);

  const wanted = Object.entries(MISTAKES).map(([source, text]) => [source, expect.stringContaining(text)]);
  expect(compile([...cases, ...examples, ...exact, ...mistakes])).toEqual(Object.fromEntries(wanted));
});
