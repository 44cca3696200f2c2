import type { Variables } from '../config/request.ts';

/** A shell's own settings for `submit` must not change what a test does. */
export const withoutOwnSettings = (variables: Variables): Variables =>
  Object.fromEntries(Object.entries(variables).filter(([name]) => !/^(SUBMIT|OPENLINEAGE)_/.test(name)));
