import type { ConfigSchema } from '../fields.ts';

// Sizes stay text, because a day or a month has no fixed length on a zone's calendar.
export const window = {
  size: { doc: 'Length of a window, in minutes, hours, days, weeks or months', format: 'string', default: '1d' },
  buffer: { doc: 'How long to wait for late data after a window ends', format: 'string', default: '0' },
  lookback: { doc: 'How many earlier windows a run redoes', format: 'nat', default: 0 },
  timezone: { doc: 'The zone whose calendar windows follow', format: 'string', default: 'UTC' },
} as const satisfies ConfigSchema;
