import type { Expression } from '../../plan/expressions.ts';
import type { DataType } from '../../plan/types.ts';
import type { Value } from '../../plan/values.ts';

/** An argument as a template sees it. In a template string it stands for its SQL, which needs no brackets. */
export interface Argument {
  readonly type: DataType;
  readonly nullable: boolean;
  /** Its value if it is a constant. */
  readonly value: Value | undefined;
  readonly node: Expression;
  toString(): string;
}

export interface Call {
  /** The type that the SQL must have. */
  readonly type: DataType;
  /** What follows each aggregate in the SQL: an OVER clause, or nothing. */
  readonly over: string;
}

/** Gives the SQL of a call, or a function of the call if the arguments do not say enough. */
export type Template = (...args: Argument[]) => string | ((call: Call) => string);

/** The engine's name for a function, a template, or the reason why the engine cannot give Spark's result. */
export type Entry = string | Template | { readonly refused: string };

/** Entries for exactly the functions of a table of signatures. */
export type FunctionTable<Signatures> = { readonly [Name in keyof Signatures]: Entry };

/** A template that needs the call itself, as each one with an aggregate inside does. */
export function withCall(write: (call: Call, ...args: Argument[]) => string): Template {
  return (...args) =>
    (call) =>
      write(call, ...args);
}

/** The variables of an argument that is a lambda. The argument's own SQL is only the body. */
export function variablesOf({ node }: Argument): readonly string[] {
  return node.kind === 'lambda' ? node.variables : [];
}

export function infix(operator: string): Template {
  return (...args) => `(${args.join(` ${operator} `)})`;
}

/** The operators that both engines write as standard SQL does. */
export const STANDARD_LOGIC = {
  and: infix('AND'),
  or: infix('OR'),
  not: (a) => `(NOT ${a})`,
  isnull: (a) => `(${a} IS NULL)`,
  isnotnull: (a) => `(${a} IS NOT NULL)`,
  in: (a, ...list) => (list.length > 0 ? `(${a} IN (${list.join(', ')}))` : 'false'),
  eq: infix('='),
  ne: infix('<>'),
  eq_null_safe: infix('IS NOT DISTINCT FROM'),
  when: (...args) => {
    const keyword = (at: number): string => (at % 2 === 1 ? 'THEN' : at === args.length - 1 ? 'ELSE' : 'WHEN');
    return `CASE ${args.map((arg, at) => `${keyword(at)} ${arg}`).join(' ')} END`;
  },
  coalesce: 'coalesce',
} satisfies Record<string, Entry>;
