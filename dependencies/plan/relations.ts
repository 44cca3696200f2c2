import type { Expression } from './expressions.ts';
import type { Schema } from './types.ts';
import type { Tuple } from './values.ts';

/** A step of a plan: frozen data that knows its own schema. */
export type Relation = { readonly schema: Schema } & (
  | { readonly kind: 'rows'; readonly rows: readonly Tuple[] }
  /** A source that the session opens, and replaces, before an engine sees the plan. */
  | { readonly kind: 'input'; readonly id: number; readonly label: string }
  /** A SELECT in the running engine's own dialect, whose columns have exactly this schema. */
  | { readonly kind: 'native'; readonly sql: string }
  /** One expression for each field of the schema. */
  | { readonly kind: 'project'; readonly input: Relation; readonly expressions: readonly Expression[] }
  | { readonly kind: 'filter'; readonly input: Relation; readonly condition: Expression }
);
