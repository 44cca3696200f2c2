// DuckDB nests a statement's named queries, refuses more than 1,000 levels, and overflows its stack if allowed more.
import { cache } from '../../plan/builders.ts';
import { inputsOf, type Relation, rewrite } from '../../plan/relations.ts';

const MOST_NAMED_QUERIES = 700;
const STEPS_PER_PART = 100;

export function isTooLong(sql: string): boolean {
  return (sql.match(/_step\d+ AS /g)?.length ?? 0) > MOST_NAMED_QUERIES;
}

/** Computes a plan part by part, with `store`, and gives its last part. */
export function shorten(plan: Relation, store: (part: Relation) => Promise<Relation>): Promise<Relation> {
  const sizes = new Map<Relation, number>();
  return rewrite(plan, (node, original) => {
    const size = inputsOf(node).reduce((sum, input) => sum + (sizes.get(input) ?? 1), 1);
    if (size >= STEPS_PER_PART && original !== plan) {
      return rewrite(cache(node), (step) => (step.kind === 'cache' ? store(step.input) : step));
    }
    sizes.set(node, size);
    return node;
  });
}
