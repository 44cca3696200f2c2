import type { ColumnType } from './types.ts';
import type { Value } from './values.ts';

/** A node that knows its own type. Operands are already cast to the types that their function takes. */
export type Expression = ColumnType &
  (
    | { readonly kind: 'column'; readonly name: string; readonly side?: 'left' | 'right' }
    | { readonly kind: 'literal'; readonly value: Value }
    | { readonly kind: 'cast'; readonly operand: Expression; readonly onError: 'fail' | 'null' }
    | { readonly kind: 'call'; readonly name: string; readonly args: readonly Expression[] }
  );

export interface SortKey {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}
