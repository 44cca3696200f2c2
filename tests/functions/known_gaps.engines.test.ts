import { expect, test } from 'vitest';
import { GAPS as DUCKDB_GAPS } from '../engines/duckdb/known_gaps.ts';
import { GAPS as SPARK_GAPS } from '../engines/spark/known_gaps.ts';
import { testEngine } from '../support/session.ts';
import { sharedSession } from '../support/shared_session.ts';
import { evaluate, load, show } from './suite.ts';

const session = await sharedSession();
const { frame, scope } = load(session, { shape: {}, rows: [{}] });

test.each([...DUCKDB_GAPS, ...SPARK_GAPS])('$source gives what its known gap says', async (gap) => {
  const outcome = await frame
    .select(() => ({ result: evaluate(gap.source, scope) }))
    .first()
    .then(
      (row) => show(row.result),
      (error) => error.errorClass ?? error.message,
    );
  expect([gap[testEngine]].flat()).toContain(outcome);
});
