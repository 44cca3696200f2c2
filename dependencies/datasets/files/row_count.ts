import { aggregate as aggregateCall } from '../../plan/build.ts';
import { aggregate, type Named } from '../../plan/builders.ts';
import { columnReference } from '../../plan/expressions.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Scope } from '../scope.ts';

/** Counts rows in a way that has the engine compute, and so check, every column. */
export async function countUsingAll(input: Relation, scope: Scope): Promise<number> {
  const counts = input.schema.map((field, at): Named => [`count${at}`, aggregateCall('count', columnReference(field))]);
  const [[rows] = []] = await scope.runner.collect(aggregate(input, [], [['rows', aggregateCall('count')], ...counts]));
  return Number(rows);
}
