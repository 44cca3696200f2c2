import type { AggregateName, RankingName, ScalarName } from './functions/signatures.ts';
import type { ColumnType } from './types.ts';
import type { Value } from './values.ts';

/** A user's function, which runs row by row. The node's own type is that of its result. */
export interface Udf {
  readonly name: string;
  readonly fn: (...args: never[]) => unknown;
  readonly parameters: readonly ColumnType[];
  readonly result: ColumnType;
}

/** The rows around the current one that a window function sees. A negative bound precedes it; null is unbounded. */
export interface WindowFrame {
  readonly unit: 'rows' | 'range';
  readonly start: number | null;
  readonly end: number | null;
}

export interface SortKey {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface WindowDefinition {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly SortKey[];
  readonly frame?: WindowFrame;
}

/** A node that knows its own type. Operands are already cast to the types that their function takes. */
export type Expression = ColumnType &
  (
    | { readonly kind: 'column'; readonly name: string; readonly side?: 'left' | 'right' }
    | { readonly kind: 'literal'; readonly value: Value }
    | { readonly kind: 'cast'; readonly operand: Expression; readonly onError: 'fail' | 'null' }
    /** A scalar function or an operator. */
    | { readonly kind: 'call'; readonly name: ScalarName; readonly args: readonly Expression[] }
    /** One value for a group of rows. */
    | { readonly kind: 'aggregate'; readonly name: AggregateName; readonly args: readonly Expression[] }
    /** An aggregate or a ranking function over a window. A frame takes none that still lacks its `over`. */
    | {
        readonly kind: 'window';
        readonly name: AggregateName | RankingName;
        readonly args: readonly Expression[];
        readonly over?: WindowDefinition;
      }
    /** The function that `transform`, `filter` and their like apply to each element. It has its body's type. */
    | { readonly kind: 'lambda'; readonly variables: readonly string[]; readonly body: Expression }
    | { readonly kind: 'variable'; readonly name: string }
    | { readonly kind: 'udf'; readonly udf: Udf; readonly args: readonly Expression[] }
  );

export type ExpressionOf<K extends Expression['kind']> = Extract<Expression, { readonly kind: K }>;

/** A reference to a column of the input, or of one side of a join. */
export function columnReference(field: ColumnType & { readonly name: string }, side?: 'left' | 'right'): Expression {
  const { name, type, nullable } = field;
  return Object.freeze({ kind: 'column', name, type, nullable, ...(side && { side }) });
}

/** The node with each of its direct operands replaced; the very same node if none of them changed. */
export function mapChildren(node: Expression, replace: (child: Expression) => Expression): Expression {
  let changed = false;
  const visit = (child: Expression): Expression => {
    const replacement = replace(child);
    changed ||= replacement !== child;
    return replacement;
  };
  const copy = rebuild(node, visit);
  return changed ? Object.freeze(copy) : node;
}

function rebuild(node: Expression, visit: (child: Expression) => Expression): Expression {
  switch (node.kind) {
    case 'column':
    case 'literal':
    case 'variable':
      return node;
    case 'cast':
      return { ...node, operand: visit(node.operand) };
    case 'lambda':
      return { ...node, body: visit(node.body) };
    case 'call':
    case 'aggregate':
    case 'udf':
      return { ...node, args: node.args.map(visit) };
    case 'window': {
      const args = node.args.map(visit);
      if (!node.over) return { ...node, args };
      const partitionBy = node.over.partitionBy.map(visit);
      const orderBy = node.over.orderBy.map((key) => ({ ...key, expression: visit(key.expression) }));
      return { ...node, args, over: { ...node.over, partitionBy, orderBy } };
    }
  }
}

/** The node's direct operands. */
export function children(node: Expression): Expression[] {
  const found: Expression[] = [];
  rebuild(node, (child) => {
    found.push(child);
    return child;
  });
  return found;
}

/** The node and all below it, parents first. A node that is used in several places comes once. */
export function descendants(root: Expression): Expression[] {
  const seen = new Set([root]);
  for (const node of seen) for (const child of children(node)) seen.add(child);
  return [...seen];
}

const VOLATILE = new Set(['rand', 'uuid']);

/** Whether computing it twice could give two values or repeat a user's code, so that it must not be copied. */
export function isVolatile(root: Expression): boolean {
  return descendants(root).some((node) => node.kind === 'udf' || (node.kind === 'call' && VOLATILE.has(node.name)));
}
