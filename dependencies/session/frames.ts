import type { Scope } from '../datasets/scope.ts';

export type Frames = Record<never, never>; // TODO

export function createFrames(_scope: Scope): Frames {
  return {};
}
