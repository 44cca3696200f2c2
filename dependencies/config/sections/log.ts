import type { ConfigSchema } from '../fields.ts';

export const log = {
  level: { doc: 'The least level that is shown', format: ['debug', 'info', 'warn', 'error'], default: 'info' },
  format: { doc: 'Text for people, or JSON lines', format: ['text', 'json'], default: 'text' },
} as const satisfies ConfigSchema;
