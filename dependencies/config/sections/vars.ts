import type { Field } from '../fields.ts';

export const vars = {
  doc: 'Values that only other values refer to',
  format: '*',
  default: {},
} as const satisfies Field;
