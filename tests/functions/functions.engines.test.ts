// Both engines must give the answers in answers/, which Spark wrote. To add some, run this file on Spark with
// RECORD_ANSWERS=1.
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { typeToDdl } from '../../dependencies/plan/ddl.ts';
import { testEngine } from '../support/session.ts';
import { sharedSession } from '../support/shared_session.ts';
import { GROUPS } from './cases/groups.ts';
import { answersFile, breaksPromise, compute, evaluate, load, readAnswers, run, show } from './suite.ts';

const session = await sharedSession();

function answersFor(name: string, found: string[][]) {
  if (process.env.RECORD_ANSWERS) {
    expect(testEngine, 'Only Spark may record answers').toBe('spark');
    writeFileSync(answersFile(name), found.map((line) => `${line.join('\t')}\n`).join(''));
  }
  return readAnswers(name);
}

describe.each(Object.entries(GROUPS))('%s', (name, group) => {
  const passing = group.cases.filter((each) => !each.errorClass);
  const failing = group.cases.filter((each) => each.errorClass);

  function build(list, rows = group.table.rows) {
    const { frame, scope } = load(session, { ...group.table, rows });
    const results = list.map(({ source }) => evaluate(source, scope));
    return { frame, results, computed: compute(frame, scope[group.groupBy], results) };
  }

  test("gives Spark's values and types, and nulls only where the type allows them", async () => {
    const { results, computed } = build(passing);
    const found = await run(session, computed);
    const lines = passing.map(({ source, approximate }, at) => [
      source,
      found[at].type,
      ...found[at].values.map((value) => show(value, approximate)),
    ]);
    const answers = answersFor(name, lines);
    const wrong = lines.flatMap((line, at) => {
      const [source, type] = line;
      const wanted = answers.get(source) ?? [];
      const { expression } = results[at];
      const where = (cell) =>
        cell === 1 ? 'type' : group.groupBy ? `group ${cell - 2}` : show(group.table.rows[cell - 2]);
      return [
        ...line.flatMap((cell, k) =>
          cell === wanted[k] ? [] : [`${source} is ${cell}, not ${wanted[k]}, for ${where(k)}`],
        ),
        ...(line.length === wanted.length ? [] : [`${source} has the wrong number of rows`]),
        ...(typeToDdl(expression.type) === type
          ? []
          : [`${source} is ${type}, but claims ${typeToDdl(expression.type)}`]),
        ...(found[at].values.some((value) => breaksPromise(value, expression)) ? [`${source} has a null`] : []),
      ];
    });
    expect(wrong).toEqual([]);
  });

  if (group.groupBy) {
    test("gives Spark's values for no rows at all", async () => {
      const { frame, results } = build(passing, []);
      const [row] = await frame
        .orderBy('id')
        .agg(() => results.map((column, at) => column.alias(`r${at}`)))
        .collect();
      const lines = passing.map(({ source }, at) => [source, show(row[`r${at}`])]);
      expect(lines).toEqual([...answersFor(`${name}_of_nothing`, lines).values()]);
    });
  } else {
    test('gives no rows for no rows', async () => {
      expect(await build(passing, []).computed.collect()).toEqual([]);
    });
  }

  for (const each of failing) {
    test(`${each.source} fails with ${each.errorClass}`, async () => {
      const outcome = async () => build([each]).computed.collect();
      await expect(outcome()).rejects.toThrow(new RegExp(`^\\[(${each.errorClass})[\\].]`));
    });
  }
});
