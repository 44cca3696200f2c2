import type { Expression, SortKey } from './expressions.ts';
import type { Narrow } from './narrowing.ts';
import type { Schema } from './types.ts';
import type { Tuple } from './values.ts';

export type JoinKind = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti' | 'cross';

export type SetOperator = 'union_all' | 'except' | 'except_all' | 'intersect' | 'intersect_all';

/** A step of a plan: frozen data that knows its own schema. */
export type Relation = { readonly schema: Schema } & (
  | { readonly kind: 'rows'; readonly rows: readonly Tuple[] }
  | { readonly kind: 'range'; readonly start: bigint; readonly end: bigint; readonly step: bigint }
  /** A source that the session opens, and replaces, before an engine sees the plan. */
  | {
      readonly kind: 'input';
      readonly id: number;
      readonly label: string;
      /** Set for a source that is opened last, for just the columns and rows that the plan around it needs. */
      readonly narrow?: Narrow;
    }
  /** The session computes this once, and replaces it, before an engine sees the plan. */
  | { readonly kind: 'cache'; readonly input: Relation }
  /** A SELECT in the running engine's own dialect, whose columns have exactly this schema. */
  | { readonly kind: 'native'; readonly sql: string }
  /** The same, around another plan: the SELECT is `before`, then a table that holds the input, then `after`. */
  | { readonly kind: 'wrap'; readonly before: string; readonly input: Relation; readonly after: string }
  /** One expression for each field of the schema. */
  | { readonly kind: 'project'; readonly input: Relation; readonly expressions: readonly Expression[] }
  | { readonly kind: 'filter'; readonly input: Relation; readonly condition: Expression }
  /** The condition's columns each name their side. No name is on both sides, unless the join is semi or anti. */
  | {
      readonly kind: 'join';
      readonly left: Relation;
      readonly right: Relation;
      readonly how: JoinKind;
      readonly condition?: Expression;
    }
  /** The schema is the key columns, then one field for each of the aggregates. */
  | {
      readonly kind: 'aggregate';
      readonly input: Relation;
      readonly keys: readonly string[];
      readonly aggregates: readonly Expression[];
    }
  | { readonly kind: 'sort'; readonly input: Relation; readonly keys: readonly SortKey[] }
  | { readonly kind: 'limit'; readonly input: Relation; readonly count: number }
  /** The input's columns, then each row's place in the input's order, among the rows with the same keys. */
  | { readonly kind: 'number'; readonly input: Relation; readonly keys: readonly string[] }
  /** One row for each value of the key columns: the first, where the input has an order. */
  | { readonly kind: 'distinct'; readonly input: Relation; readonly keys: readonly string[] }
  /** Both sides have the schema's names and types, in its order. */
  | { readonly kind: 'set'; readonly left: Relation; readonly right: Relation; readonly operator: SetOperator }
  /** The input's columns, then the position and the value of each element of the array in `column`. */
  | { readonly kind: 'explode'; readonly input: Relation; readonly column: string; readonly outer: boolean }
  /** How a cluster spreads the rows, which changes no result. */
  | {
      readonly kind: 'repartition';
      readonly input: Relation;
      readonly shuffle: boolean;
      readonly count: number | undefined;
      readonly keys: readonly string[];
    }
);

export type RelationOf<K extends Relation['kind']> = Extract<Relation, { readonly kind: K }>;

/** The steps that a step reads. */
export function inputsOf(node: Relation): readonly Relation[] {
  return 'input' in node ? [node.input] : 'left' in node ? [node.left, node.right] : [];
}

/** The step over other inputs; the very same step if none of them changed. */
export function mapInputs(node: Relation, replace: (input: Relation) => Relation): Relation {
  if ('input' in node) {
    const input = replace(node.input);
    return input === node.input ? node : Object.freeze({ ...node, input });
  }
  if (!('left' in node)) return node;
  const [left, right] = [replace(node.left), replace(node.right)];
  return left === node.left && right === node.right ? node : Object.freeze({ ...node, left, right });
}

/** Each step of a plan once, after its inputs. It does not recurse, since a plan can be thousands of steps deep. */
export function stepsOf(plan: Relation, inputs = inputsOf): Relation[] {
  const done = new Set<Relation>();
  const pending = [plan];
  for (let node = pending.at(-1); node; node = pending.at(-1)) {
    const next = inputs(node).find((input) => !done.has(input));
    if (next) pending.push(next);
    else done.add(pending.pop() ?? node);
  }
  return [...done];
}

/**
 * The plan with steps replaced, inputs first. `replace` gets each step once, already over its new inputs, and returns
 * it or another with the same schema. A step that was shared stays shared.
 */
export async function rewrite(
  plan: Relation,
  replace: (node: Relation, original: Relation) => Relation | Promise<Relation>,
): Promise<Relation> {
  const replaced = new Map<Relation, Relation>();
  const current = (node: Relation): Relation => replaced.get(node) ?? node;
  for (const node of stepsOf(plan)) replaced.set(node, await replace(mapInputs(node, current), node));
  return current(plan);
}

/** The expressions that a step itself computes. */
export function expressionsOf(node: Relation): readonly Expression[] {
  if (node.kind === 'project') return node.expressions;
  if (node.kind === 'aggregate') return node.aggregates;
  if (node.kind === 'sort') return node.keys.map((key) => key.expression);
  return 'condition' in node && node.condition ? [node.condition] : [];
}
