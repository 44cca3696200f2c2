import { planOf } from './plan_of.ts';

type Step<From, To> = (frame: From) => To;

/**
 * Chains steps into one, which is itself a step.
 *
 * @example
 * const clean = transforms(trimNames, withFullName, adultsOnly);
 * const adults = people.transform(clean);
 */
export function transforms<A, B>(a: Step<A, B>): Step<A, B>;
export function transforms<A, B, C>(a: Step<A, B>, b: Step<B, C>): Step<A, C>;
export function transforms<A, B, C, D>(a: Step<A, B>, b: Step<B, C>, c: Step<C, D>): Step<A, D>;
export function transforms<A, B, C, D, E>(a: Step<A, B>, b: Step<B, C>, c: Step<C, D>, d: Step<D, E>): Step<A, E>;
export function transforms<A, B, C, D, E, F>(
  ...steps: [Step<A, B>, Step<B, C>, Step<C, D>, Step<D, E>, Step<E, F>]
): Step<A, F>;
export function transforms<A, B, C, D, E, F, G>(
  ...steps: [Step<A, B>, Step<B, C>, Step<C, D>, Step<D, E>, Step<E, F>, Step<F, G>]
): Step<A, G>;
/** Any number of steps that keep a frame's shape. */
export function transforms<A>(...steps: Step<A, A>[]): Step<A, A>;
export function transforms(...steps: Step<unknown, unknown>[]): Step<unknown, unknown> {
  return (start) =>
    steps.reduce((frame, step, at) => {
      const next = step(frame);
      planOf(next, `The result of step ${at + 1}${step.name ? ` (${step.name})` : ''} in transforms`);
      return next;
    }, start);
}
