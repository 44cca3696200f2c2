import { QueryError } from '../errors/errors.ts';
import {
  children,
  descendants,
  type Expression,
  type ExpressionOf,
  mapChildren,
  type WindowDefinition,
} from './expressions.ts';
import { ordered } from './functions/signature.ts';
import { isRanking } from './functions/signatures.ts';
import { isNumeric } from './types.ts';

/** Refuses a window whose result would depend on chance, or that Spark has no meaning for. */
export function checkWindow(node: ExpressionOf<'window'>): void {
  const { name, over } = node;
  const inner = children(node).flatMap(descendants);
  if (inner.some(({ kind }) => kind === 'window' || kind === 'aggregate')) {
    const message = `${name} over a window cannot take an aggregate or a window function. Compute that in an earlier step.`;
    throw new QueryError('NESTED_AGGREGATE_FUNCTION', message);
  }
  if (!over) return;
  const { partitionBy, orderBy, frame } = over;
  for (const key of [...partitionBy, ...orderBy.map((sorted) => sorted.expression)]) ordered('A window', key);
  if (name.endsWith('_distinct')) {
    const message = `${name} cannot run over a window. To count distinct values, use size(collect_set(x).over(w)).`;
    throw new QueryError('DISTINCT_WINDOW_FUNCTION_UNSUPPORTED', message);
  }
  const bounded = frame !== undefined && (frame.start !== null || frame.end !== null);
  if (orderBy.length === 0 && (isRanking(name) || bounded || /^(first|last)/.test(name))) {
    const message = `${name} depends on the order of the rows here. Give its window one: Window.partitionBy(…).orderBy(…).`;
    throw new QueryError('WINDOW_FUNCTION_FRAME_NOT_ORDERED', message);
  }
  if (frame && isRanking(name) && name !== 'nth_value') {
    throw new QueryError('INVALID_WINDOW_SPEC', `${name} takes no frame. Leave out rowsBetween and rangeBetween.`);
  }
  const [key, second] = orderBy.map(({ expression }) => expression.type);
  const measurable = key !== undefined && second === undefined && (isNumeric(key) || key.kind === 'date');
  if (frame?.unit === 'range' && (frame.start || frame.end) && !measurable) {
    const message = 'rangeBetween needs one sort key, a number or a date. For a timestamp, order by unix_timestamp(…).';
    throw new QueryError('DATATYPE_MISMATCH.RANGE_FRAME_INVALID_TYPE', message);
  }
}

/** The expression with each aggregate and ranking function in it computed over the window. */
export function overWindow(root: Expression, over: WindowDefinition): Expression {
  const visit = (node: Expression): Expression => {
    if (node.kind !== 'aggregate' && node.kind !== 'window') return mapChildren(node, visit);
    if (node.kind === 'window' && node.over) return node;
    const windowed = { ...node, kind: 'window', over } as const;
    checkWindow(windowed);
    return Object.freeze(windowed);
  };
  const result = visit(root);
  if (result !== root) return result;
  const message = 'over() needs an aggregate or a ranking function, as in sum(c.x).over(w).';
  throw new QueryError('UNSUPPORTED_EXPR_FOR_WINDOW', message);
}
