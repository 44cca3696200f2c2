import { expect, test } from 'vitest';
import { typeToDdl } from '../../../dependencies/plan/ddl.ts';
import { breaksPromise, compute, evaluate, load, run, show } from '../../functions/suite.ts';
import { testSession } from '../../support/session.ts';
import { expressions, table } from './grammar.ts';

const SEEDS = process.env.EXPRESSION_SEEDS?.split(',').map(Number) ?? [1, 5];
const COUNT = 150;

/** Each expression's type and values, or its error. They run together, and in halves only to find one that fails. */
async function outcomes(session, input, sources) {
  const { frame, scope } = load(session, input);
  async function attempt(some) {
    try {
      return await run(
        session,
        compute(
          frame,
          undefined,
          some.map((source) => evaluate(source, scope)),
        ),
      );
    } catch (error) {
      if (some.length === 1) return [{ error }];
      const half = Math.ceil(some.length / 2);
      return [...(await attempt(some.slice(0, half))), ...(await attempt(some.slice(half)))];
    }
  }
  const found = await attempt(sources);
  return sources.map((source, at) => ({ source, column: evaluate(source, scope), ...found[at] }));
}

test.each(SEEDS)('random expressions give the same types and values on both engines (seed %i)', async (seed) => {
  const [duckdb, spark] = [await testSession({ engine: 'duckdb' }), await testSession({ engine: 'spark' })];
  const input = table(seed, 40);
  const embedded = await outcomes(duckdb.session, input, expressions(seed, COUNT));
  const passed = embedded.filter((outcome) => !outcome.error);
  const failed = embedded.filter(({ error }) => error && error.errorClass !== 'UNSUPPORTED_FEATURE');
  const remote = await outcomes(
    spark.session,
    input,
    passed.map(({ source }) => source),
  );

  const differences = passed.flatMap(({ source, column, type, values }, at) => {
    const wanted = remote[at];
    if (wanted.error) return [`${source} fails only on Spark: ${wanted.error.message}`];
    const claimed = typeToDdl(column.expression.type);
    if (type !== wanted.type || type !== claimed)
      return [`${source} is ${type}, ${wanted.type} on Spark, and claims ${claimed}`];
    if (values.some((value) => breaksPromise(value, column.expression))) return [`${source} has a null`];
    const row = values.findIndex((value, k) => show(value) !== show(wanted.values[k]));
    const used = Object.entries(input.rows[row] ?? {}).filter(([name]) => new RegExp(`\\b${name}\\b`).test(source));
    return row < 0
      ? []
      : [`${source} is ${show(values[row])}, not ${show(wanted.values[row])}, for ${JSON.stringify(used)}`];
  });
  for (const { source, error } of failed) {
    const [wanted] = await outcomes(spark.session, input, [source]);
    if (!wanted.error) differences.push(`${source} fails only on DuckDB: ${error.message}`);
  }
  expect(differences).toEqual([]);
  expect(passed.length).toBeGreaterThan(COUNT * 0.9);
});
