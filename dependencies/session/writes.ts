import type { Scope } from '../datasets/scope.ts';

export type Writes = Record<never, never>; // TODO

export function createWrites(_scope: Scope): Writes {
  return {};
}
