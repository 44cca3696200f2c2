import { UsageError } from '../errors/errors.ts';
import { DAY, HOUR, MINUTE } from './zone.ts';

/** Months and days vary in length, so they stay apart from the time that a stopwatch measures. */
export interface Span {
  readonly months: number;
  readonly weeks: number;
  readonly days: number;
  readonly milliseconds: number;
}

const UNITS: readonly (readonly [names: RegExp, field: keyof Span, factor: number])[] = [
  [/^(ms|milliseconds?)$/, 'milliseconds', 1],
  [/^(s|secs?|seconds?)$/, 'milliseconds', 1000],
  [/^(m|mins?|minutes?)$/, 'milliseconds', MINUTE],
  [/^(h|hrs?|hours?)$/, 'milliseconds', HOUR],
  [/^(d|days?)$/, 'days', 1],
  [/^(w|weeks?)$/, 'weeks', 1],
  [/^(mo|months?)$/, 'months', 1],
  [/^(y|years?)$/, 'months', 12],
];

const ISO = /^P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)W)?(?:(\d+)D)?(?:T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;
const ISO_UNITS = ['y', 'mo', 'w', 'd', 'h', 'm', 's'];
const TERM = /(\d{1,9}(?:\.\d+)?) ?([A-Za-z]+) ?/g;

/** Reads `90s`, `1h30m`, `2 days`, `1mo` or ISO 8601's `PT15M`; `undefined` for anything else. */
export function readSpan(text: string): Span | undefined {
  const span = { months: 0, weeks: 0, days: 0, milliseconds: 0 };
  const trimmed = text.trim();
  if (trimmed === '0') return span;
  const iso = ISO.exec(trimmed);
  const terms = iso ? ISO_UNITS.map((unit, at) => (iso[at + 1] ? `${iso[at + 1]}${unit}` : '')).join('') : trimmed;
  if (terms === '' || terms.replace(TERM, '') !== '') return undefined;
  for (const [, amount = '', name = ''] of terms.matchAll(TERM)) {
    // A capital M is months to some tools and minutes to others.
    const unit = name === 'M' ? undefined : UNITS.find(([names]) => names.test(name.toLowerCase()));
    if (!unit || (unit[1] !== 'milliseconds' && amount.includes('.'))) return undefined;
    span[unit[1]] += Math.round(Number(amount) * unit[2]);
  }
  return span;
}

/** Like `readSpan`, for a length of time that does not depend on the month. */
export function parseSpan(text: string): Span {
  const span = readSpan(text);
  if (!span || span.months > 0) {
    throw new UsageError(`'${text}' is not a duration. Give a number and a unit, such as 30s, 15m, 1h30m or 2d.`);
  }
  return span;
}

/** A duration in milliseconds, with days of 24 hours. */
export function parseDuration(text: string): number {
  const { weeks, days, milliseconds } = parseSpan(text);
  return (weeks * 7 + days) * DAY + milliseconds;
}

/** For people: `340ms`, `12.5s`, `3m20s`, `2h5m`. */
export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${Math.round(milliseconds)}ms`;
  if (milliseconds < MINUTE) return `${Math.floor(milliseconds / 100) / 10}s`;
  const [large, small, largeName, smallName] =
    milliseconds < HOUR ? [MINUTE, 1000, 'm', 's'] : [HOUR, MINUTE, 'h', 'm'];
  const rest = Math.floor((milliseconds % large) / small);
  return `${Math.floor(milliseconds / large)}${largeName}${rest > 0 ? `${rest}${smallName}` : ''}`;
}
