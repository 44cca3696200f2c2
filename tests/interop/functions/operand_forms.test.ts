// DuckDB's templates take other paths for an operand that is a constant, or too long to copy.
import { describe, expect, test } from 'vitest';
import { coalesce, lit, when } from '../../../dependencies/frame/public_functions.ts';
import { GROUPS } from '../../functions/cases/groups.ts';
import { compute, evaluate, load, readAnswers, run, show, t } from '../../functions/suite.ts';
import { sharedSession } from '../../support/shared_session.ts';

const session = await sharedSession({ engine: 'duckdb' });

describe.each(Object.entries(GROUPS))('%s', (name, { table, groupBy, cases }) => {
  const passing = cases.filter((each) => !each.errorClass);
  const answers = readAnswers(name);

  async function lines(frame, scope) {
    const results = passing.map(({ source }) => evaluate(source, scope));
    const found = await run(session, compute(frame, scope[groupBy], results));
    return passing.map(({ source, approximate }, at) =>
      [source, found[at].type, ...found[at].values.map((value) => show(value, approximate))].join('\t'),
    );
  }

  test("gives Spark's answers for long operands", async () => {
    const { frame, scope } = load(session, table);
    const never = scope.id.isin(Array.from({ length: 10 }, (_, at) => -1 - at));
    const long = Object.entries(scope).map(([key, column]) => [key, coalesce(when(never, column), column)]);
    expect(await lines(frame, Object.fromEntries(long))).toEqual(
      passing.map(({ source }) => answers.get(source).join('\t')),
    );
  });

  if (groupBy || name === 'windows') return;
  test("gives Spark's answers for constant operands", async () => {
    const { frame } = load(session, { shape: {}, rows: [{}] });
    const stride = Math.ceil(table.rows.length / 6);
    for (const [id, row] of [...table.rows.entries()].filter(([id]) => id % stride === 0)) {
      const constants = Object.entries(table.shape).map(([key, type]) => [key, lit(row[key], type)]);
      // A whole number that is a constant gives a decimal result fewer digits, so it stays a computed value there.
      const kept = constants.map(([key, value]) => [key, name === 'decimals' && key === 'n' ? value.plus(0) : value]);
      const wanted = passing.map(({ source }) => [0, 1, id + 2].map((cell) => answers.get(source)[cell]).join('\t'));
      expect(await lines(frame, { id: lit(id, t.int), ...Object.fromEntries(kept) }), show(row)).toEqual(wanted);
    }
  });
});
