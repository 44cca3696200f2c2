// The ways to make an expression. Each checks its operands and works out its own type.
import { QueryError } from '../errors/errors.ts';
import { descendants, type Expression, type WindowDefinition } from './expressions.ts';
import { type AggregateName, type RankingName, type ScalarName, SIGNATURES } from './functions/signatures.ts';
import { literal } from './literal.ts';
import { checkWindow } from './windows.ts';

export { cast } from './cast.ts';
export { literal } from './literal.ts';

/** A scalar function or an operator. */
export function call(name: ScalarName, ...args: Expression[]): Expression {
  return Object.freeze({ kind: 'call', name, ...SIGNATURES[name](name, ...args) });
}

/** One value for a group of rows. */
export function aggregate(name: AggregateName, ...args: Expression[]): Expression {
  if (args.flatMap(descendants).some((node) => node.kind === 'aggregate' || node.kind === 'window')) {
    const message = `${name} cannot take an aggregate or a window function. Compute that in an earlier step.`;
    throw new QueryError('NESTED_AGGREGATE_FUNCTION', message);
  }
  return Object.freeze({ kind: 'aggregate', name, ...SIGNATURES[name](name, ...args) });
}

/** A ranking function or an aggregate, over a window that may be given later. */
export function windowCall(
  name: AggregateName | RankingName,
  args: readonly Expression[],
  over?: WindowDefinition,
): Expression {
  const node = { kind: 'window', name, ...SIGNATURES[name](name, ...args), ...(over && { over }) } as const;
  checkWindow(node);
  return Object.freeze(node);
}

/** One field of a struct. */
export function field(from: Expression, name: string): Expression {
  return call('get_field', from, literal(name));
}

export function struct(fields: Iterable<readonly [name: string, value: Expression]>): Expression {
  return call('named_struct', ...[...fields].flatMap(([name, value]) => [literal(name), value]));
}
