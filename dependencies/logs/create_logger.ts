import { inspect, styleText } from 'node:util';
import { createConsola, LogLevels, type LogObject } from 'consola/core';
import type { LogFields, Logger } from './logger.ts';

type Level = keyof Logger;

export interface LogOptions {
  readonly level: Level;
  readonly format: 'text' | 'json';
  readonly job: string;
  readonly runId: string;
  /** Hides the run's secrets in a text. */
  mask(text: string): string;
  readonly stream: LogStream;
}

export interface LogStream {
  write(text: string): unknown;
  readonly isTTY?: boolean;
}

const COLOURS = { debug: 'gray', info: 'green', warn: 'yellow', error: 'red' } as const;

/** Returns to the start of the line and clears it, which removes a progress bar. */
export const CLEAR_LINE = '\r\x1b[K';

/** Texts are masked one by one, before quoting could change a secret's spelling. */
function plain(value: unknown, mask: LogOptions['mask'], parents: readonly unknown[] = []): unknown {
  if (typeof value === 'string') return mask(value);
  if (typeof value === 'number' || typeof value === 'bigint') {
    const text = mask(String(value));
    return text === String(Number(value)) && Number.isFinite(Number(value)) ? Number(value) : text;
  }
  if (typeof value === 'function' || typeof value === 'symbol') return inspect(value);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (value instanceof Error) return mask(`${value.name}: ${value.message}`);
  if (parents.includes(value)) return '[circular]';
  const inner = (item: unknown): unknown => plain(item, mask, [...parents, value]);
  if (Array.isArray(value) || value instanceof Set) return [...value].map(inner);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return Object.fromEntries(entries.map(([key, item]) => [mask(String(key)), inner(item)]));
}

function render({ type, date, args: [given, givenFields] }: LogObject, options: LogOptions): string {
  const { job, runId, mask, stream } = options;
  const level = type as Level;
  // Jobs in plain JavaScript pass what they would pass to console.log.
  const said = plain(given, mask);
  const message = typeof said === 'string' ? said : String(JSON.stringify(said));
  const extra = plain(givenFields ?? {}, mask);
  const fields = (extra?.constructor === Object ? extra : { value: extra }) as LogFields;
  if (options.format === 'json') {
    const fixed = { time: date.toISOString(), level, job, run_id: runId, message };
    return JSON.stringify({ ...fixed, ...fields, ...fixed });
  }
  const paint = (colour: (typeof COLOURS)[Level], text: string): string =>
    stream.isTTY && !process.env.NO_COLOR ? styleText(colour, text) : text;
  const pairs = Object.entries(fields).map(
    ([key, value]) => `${key}=${typeof value === 'string' && /^[^\s"]+$/.test(value) ? value : JSON.stringify(value)}`,
  );
  return [
    (stream.isTTY ? CLEAR_LINE : '') + paint('gray', `${date.toISOString().slice(11, 19)}Z`),
    paint(COLOURS[level], level.toUpperCase().padEnd(5)),
    paint('gray', `[${job} ${runId}]`),
    message,
    ...pairs,
  ].join(' ');
}

export function createLogger(options: LogOptions): Logger {
  const consola = createConsola({
    level: LogLevels[options.level],
    throttle: 0,
    throttleMin: Number.POSITIVE_INFINITY,
    reporters: [{ log: (entry) => void options.stream.write(`${render(entry, options)}\n`) }],
  });
  return { debug: consola.debug.raw, info: consola.info.raw, warn: consola.warn.raw, error: consola.error.raw };
}
