import { QueryError } from '../errors/errors.ts';
import type { Relation } from '../plan/relations.ts';

/** Registered, so that it is the same in a job's own copy of the package. */
export const PLAN: unique symbol = Symbol.for('job-submitter.plan');

export function isFrame(value: unknown): value is { readonly [PLAN]: Relation } {
  return typeof value === 'object' && value !== null && PLAN in value;
}

/** A frame's plan. `what` names the value in the error if it is no frame. */
export function planOf(frame: unknown, what = 'The argument'): Relation {
  if (isFrame(frame)) return frame[PLAN];
  const found = frame instanceof Promise ? 'a promise: await it first' : frame === null ? 'null' : typeof frame;
  throw new QueryError(undefined, `${what} must be a DataFrame, but it is ${found}.`);
}
