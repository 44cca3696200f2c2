import { aggregate, type Named } from './builders.ts';
import type { Relation } from './relations.ts';

export function groupRows(input: Relation, keys: readonly string[], columns: readonly Named[]): Relation {
  return aggregate(input, keys, columns);
}
