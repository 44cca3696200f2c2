import type { Scope } from '../datasets/scope.ts';

export type Reads = Record<never, never>; // TODO

export function createReads(_scope: Scope): Reads {
  return {};
}
