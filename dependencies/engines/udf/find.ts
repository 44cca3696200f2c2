import { descendants, type Expression, type Udf } from '../../plan/expressions.ts';
import { expressionsOf, type Relation, stepsOf } from '../../plan/relations.ts';

export function hasUdf(root: Expression): boolean {
  return descendants(root).some((node) => node.kind === 'udf');
}

/** Each UDF that a plan calls, once. */
export function udfsOf(plan: Relation): Udf[] {
  const nodes = stepsOf(plan).flatMap(expressionsOf).flatMap(descendants);
  return [...new Set(nodes.flatMap((node) => (node.kind === 'udf' ? [node.udf] : [])))];
}

/** The step with each of its own expressions replaced by one of the same type. */
export function mapExpressions(step: Relation, replace: (expression: Expression) => Expression): Relation {
  if (step.kind === 'project') return { ...step, expressions: step.expressions.map(replace) };
  if (step.kind === 'aggregate') return { ...step, aggregates: step.aggregates.map(replace) };
  if (step.kind === 'sort') {
    return { ...step, keys: step.keys.map((key) => ({ ...key, expression: replace(key.expression) })) };
  }
  return 'condition' in step && step.condition ? { ...step, condition: replace(step.condition) } : step;
}
