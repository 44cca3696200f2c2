import type { Expression } from '../../plan/expressions.ts';
import type { RelationOf } from '../../plan/relations.ts';
import type { DataType } from '../../plan/types.ts';

/** Where the engines' SQL for the steps of a plan differs. */
export interface RelationDialect {
  /** Matches one quoted string or name in a user's SQL. */
  readonly quoted: RegExp;
  identifier(name: string): string;
  expression(expression: Expression, column: (name: string, side?: 'left' | 'right') => string): string;
  /** Set where the planner needs a long chain cut into parts: the word that has a named query computed by itself. */
  readonly barrier?: string;
  /** A value that sorts as Spark sorts this one. */
  sortKey(sql: string, type: DataType): string;
  /** A key of a group as the result shows it. */
  groupKey(sql: string, type: DataType): string;
  /** The position and the value of each element of an array, and what they need after the table in FROM. */
  explode(array: string, outer: boolean, alias: string): { position: string; value: string; lateral: string };
  /** The hint that spreads a SELECT's rows, on an engine that has partitions. */
  distribution(step: RelationOf<'repartition'>): string | undefined;
}
