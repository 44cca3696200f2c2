import type { ConfigSchema } from '../fields.ts';

export const run = {
  state_dir: { doc: 'Where run records are kept', format: 'string', default: '${storage.root}/_runs' },
  timeout: { doc: 'Stops a run that takes longer', format: 'duration', nullable: true, default: null },
  retries: { doc: 'How often to repeat a run that would exit 75', format: 'nat', default: 0 },
} as const satisfies ConfigSchema;
