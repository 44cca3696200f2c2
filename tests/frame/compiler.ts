import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { checkout, tempFolder, writeFiles } from '../support/folders.ts';

const PRELUDE = `
import { concat, count, type DataFrame, max, type Session, type SqlType, sum, t, transforms, udf } from 'job-submitter';
declare const session: Session;
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function rows<Wanted>(): <Row>(frame: { collect(): Promise<Row[]> } & (Same<Row, Wanted> extends true ? unknown : { found: Row })) => void;
const people = session.createDataFrame([], { id: t.int.notNull(), first: t.string, last: t.string });
const scores = session.createDataFrame([], { id: t.bigint.notNull(), score: t.double.notNull() });
const size = udf([t.string.notNull()], t.int.notNull(), (text) => text.length);
const ids = people.select('id');
type Named = { first: SqlType<'string'>; last: SqlType<'string'> };
const withName = <S extends Named>(frame: DataFrame<S>) => frame.withColumn('name', (c) => concat(c.first, ' ', c.last));
const above = <S extends { id: SqlType<'int'> }>(frame: DataFrame<S>, least = 0) => frame.filter((c) => c.id.gt(least));
`;

const LINKS = [
  (at) => `.withColumn('a${at}', (c) => c.id.plus(1))`,
  (at) => `.withColumnRenamed('a${at}', 'b${at}')`,
  (at) => `.withColumns((c) => ({ c${at}: c.b${at}.gt(1), id: c.id.plus(1) }))`,
  (at) => `.join(scores.select('id', (c) => ({ d${at}: c.score })), 'id', 'left')`,
  (at) => `.drop('c${at}')`,
];
const CHAIN = Array.from({ length: 50 }, (_, step) => LINKS[step % 5](Math.floor(step / 5))).join('');

/** Each compiles. `rows<R>()(frame)` does so only where the frame's rows have exactly the type R. */
// biome-ignore format: a case a line
const VALID = {
  'a chain of 50 steps': `rows<{ first: string | null; b0: number; d9: number | null }>()(people${CHAIN}.select('first', 'b0', 'd9'))`,
  'a column that changes its type': `rows<{ id: boolean }>()(ids.withColumn('id', (c) => c.id.gt(1)))`,
  'names, records and aliases in select': `rows<{ id: number; a: string; b: number }>()(people.select('id', () => ({ a: 'x' }), (c) => [c.id.alias('b')]))`,
  'a swap of names': `rows<{ id: number; score: bigint }>()(scores.withColumnsRenamed({ id: 'score', score: 'id' }))`,
  'an inner join': `rows<{ id: number; score: number }>()(ids.join(scores, 'id'))`,
  'a left join': `rows<{ id: number; score: number | null }>()(ids.join(scores, ['id'], 'left'))`,
  'a right join': `rows<{ id: bigint; n: number | null; score: number }>()(ids.withColumn('n', () => 1).join(scores, 'id', 'right'))`,
  'a full join': `rows<{ id: bigint; score: number | null }>()(ids.join(scores, 'id', 'full'))`,
  'a semi join may share names': `rows<{ id: number }>()(ids.join(people, (a, b) => a.id.lt(b.id), 'left_semi'))`,
  groups: `rows<{ id: number; odd: boolean; n: bigint; top: string | null }>()(people.groupBy('id', (c) => ({ odd: c.id.gt(1) })).agg((c) => ({ n: count(), top: max(c.last) })))`,
  'a pivot': `rows<{ a: bigint | null; b: bigint | null }>()(people.groupBy().pivot('first', ['a', 'b']).agg((c) => ({ n: sum(c.id) })))`,
  'a pivot with two aggregates': `rows<{ a_n: bigint | null; a_m: number | null }>()(people.groupBy().pivot('first', ['a']).agg((c) => ({ n: count(), m: max(c.id) })))`,
  unpivot: `rows<{ id: number; k: string; v: string | null }>()(people.unpivot(['first', 'last'], 'k', 'v'))`,
  'a union that widens and pads': `rows<{ id: bigint; score: number | null }>()(ids.unionByName(scores, { allowMissingColumns: true }))`,
  'fillna and dropna remove nulls': `rows<{ id: number; first: string; last: string }>()(people.fillna({ first: '' }).dropna({ subset: ['last'] }))`,
  'dropna of all keeps them': `rows<{ first: string | null }>()(people.select('first').dropna({ how: 'all' }))`,
  explode: `rows<{ xs: number; at: number }>()(session.createDataFrame([], { xs: t.array(t.int.notNull()) }).explode('xs', 'xs', { position: 'at' }))`,
  'a step that needs two columns keeps the rest': `rows<{ id: number; first: string | null; last: string | null; name: string | null }>()(people.transform(withName).transform(above, 3))`,
  'a chain of such steps': `rows<{ id: number; name: string | null }>()(people.transform(transforms(withName, above)).drop('first', 'last'))`,
  'a named chain for one shape': `rows<{ name: string | null }>()(transforms((frame: typeof people) => frame, withName, above)(people).select('name'))`,
  'a step of many steps': `rows<{ id: number; first: string; family: string | null; count: bigint | null }>()(people.transform(<S extends Named>(frame: DataFrame<S>) => frame.fillna({ first: '' }).join(frame.groupBy('last').count(), 'last', 'left').withColumnRenamed('last', 'family').filter((c) => c.count.gt(1).and(c.family.ne(''))).orderBy('first')))`,
  'a frame fits where fewer columns are needed': `const fits: [DataFrame, DataFrame<{ id: SqlType<'int'> }>] = [people, people]`,
  'names from config': `rows<{ n: bigint | null }>()(people.untyped().groupBy(...people.columns).agg(() => ({ n: sum(people.untyped().col('id')) })).to({ n: t.bigint }))`,
  'a UDF gives null for a null that it does not take': `rows<{ a: number | null; b: number }>()(people.select((c) => ({ a: size(c.first), b: size('x') })))`,
  'SQL with a schema': `session.sql('', { tables: { people }, schema: { n: t.int } }).then((frame) => rows<{ n: number | null }>()(frame))`,
};

/** Each fails, with this in its message. */
// biome-ignore format: a case a line
const INVALID = {
  'a wrong row type in these tests': [`rows<{ id: number | null }>()(ids)`, "'found' is missing"],
  'a misspelt column': [`people.filter((c) => c.frist.isNull())`, /Property 'frist' does not exist.*Did you mean 'first'/],
  'a misspelt name': [`people.select('id', 'frist')`, `Argument of type '"frist"' is not assignable`],
  'a misspelt sort key': [`people.orderBy('frist')`, `Argument of type '"frist"' is not assignable`],
  'a misspelt group key': [`people.groupBy('frist')`, `Argument of type '"frist"' is not assignable`],
  'a misspelt join key': [`ids.join(scores, 'idd')`, `'"idd"' is not assignable`],
  'a misspelt name to rename': [`people.withColumnsRenamed({ id: 'key', frist: 'a' })`, "The frame has no column 'frist'"],
  'a misspelt name to fill': [`people.fillna({ last: '', frist: '' })`, "no column 'frist'"],
  'a column that a long chain dropped': [`people${CHAIN}.filter((c) => c.c3)`, "Property 'c3' does not exist"],
  'a collision in a join': [`people.join(people.drop('last'), 'id')`, "Both sides of the join have the column 'first': drop or rename one"],
  'a collision in a cross join': [`people.crossJoin(scores)`, "Both sides of the join have the column 'id'"],
  'a union with a column missing': [`people.unionByName(people.drop('last'))`, "Property 'last' is missing"],
  'a step without its column': [`people.drop('last').transform(withName)`, "Property 'last' is missing"],
  'a condition that is no boolean': [`people.filter((c) => c.first)`, "not assignable to type 'Condition'"],
  'a column of another type for a UDF': [`people.select((c) => ({ a: size(c.id) }))`, `Type '"int"' is not assignable`],
  'a UDF that forgets null': [`udf([t.string], t.int, (text) => text.length)`, "'text' is possibly 'null'"],
  'a UDF that gives another type': [`udf([t.int], t.string, (n) => n)`, "Type 'number' is not assignable"],
  'a null where there can be none': [`session.createDataFrame([{ id: null }], { id: t.int.notNull() })`, "Type 'null' is not assignable"],
};

const OWN_COMPILER = join(checkout, 'node_modules/typescript');

function tsc(compiler: string, ...args: string[]): string {
  const bin = join(compiler, 'bin/tsc');
  const { stdout, stderr } = spawnSync(process.execPath, [bin, '--pretty', 'false', ...args], { encoding: 'utf8' });
  return stdout + stderr;
}

/** Compiles the cases against the declarations that are shipped, and gives each failing case's errors. */
function compileCases(compiler: string): Record<string, string> {
  const root = tempFolder();
  tsc(OWN_COMPILER, '-p', join(checkout, 'tsconfig.build.json'), '--outDir', join(root, 'types'));
  const cases = [...Object.entries(VALID), ...Object.entries(INVALID).map(([name, [code]]) => [name, code])];
  const compilerOptions = {
    target: 'es2022',
    module: 'esnext',
    moduleResolution: 'bundler',
    strict: true,
    noUncheckedIndexedAccess: true,
    noEmit: true,
    skipLibCheck: true,
    types: [],
    paths: { 'job-submitter': ['./types/index.d.ts'] },
  };
  writeFiles(root, {
    'tsconfig.json': JSON.stringify({ compilerOptions, files: ['job.ts'] }),
    'job.ts': [PRELUDE.replaceAll('\n', ' '), ...cases.map(([, code]) => `{ ${code}; }`)].join('\n'),
  });
  const errors = {};
  for (const error of tsc(compiler, '-p', root)
    .split(/\n(?=\S)/)
    .filter(Boolean)) {
    const name = cases[Number(/job\.ts\((\d+),/.exec(error)?.[1]) - 2]?.[0] ?? 'elsewhere';
    errors[name] = `${errors[name] ?? ''}${error}\n`;
  }
  return errors;
}

/** Expects the compiler in this folder to take each valid case, and to name the mistake in each other. */
export function expectCasesToHold(compiler = OWN_COMPILER) {
  const wanted = Object.entries(INVALID).map(([name, [, text]]) => [
    name,
    typeof text === 'string' ? expect.stringContaining(text) : expect.stringMatching(text),
  ]);
  expect(compileCases(compiler)).toEqual(Object.fromEntries(wanted));
}
