// Engines hold decimals, dates and timestamps as integers; a `Value` holds them as text. These go between the two.
import { BadDataError } from '../errors/errors.ts';

const MS_PER_DAY = 86_400_000;
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?$/;
const TIMESTAMP = /^(.+T\d\d:\d\d:\d\d)(?:\.(\d{1,6}))?Z?$/;

/** `110n` at scale 2 is `'1.10'`. */
export function decimalText(unscaled: bigint, scale: number): string {
  if (scale === 0) return String(unscaled);
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** `'1.1'` at scale 2 is `110n`. Digits that the scale cannot hold are an error. */
export function unscaledOf(text: string, scale: number): bigint {
  const [, sign = '', whole = '', fraction = ''] = DECIMAL.exec(text) ?? [];
  if (whole + fraction === '' || /[^0]/.test(fraction.slice(scale))) {
    throw new BadDataError(`'${text}' is not a decimal with at most ${scale} digits after the point.`);
  }
  return BigInt(`${sign}0${whole}${fraction.slice(0, scale).padEnd(scale, '0')}`);
}

/** The date that is so many days after 1970-01-01. */
export function dateText(days: number): string {
  return isoText(days * MS_PER_DAY).slice(0, -'T00:00:00.000Z'.length);
}

export function daysOf(text: string): number {
  const millis = millisOf(`${text}T00:00:00`);
  if (millis === undefined) throw new BadDataError(`'${text}' is not a date such as '2024-03-10'.`);
  return millis / MS_PER_DAY;
}

/** The time that is so many microseconds after 1970 began, with a `Z` if it is an instant. */
export function timestampText(micros: bigint, zoned: boolean): string {
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const seconds = isoText(Number((micros - fraction) / 1000n)).slice(0, -'.000Z'.length);
  const digits = fraction === 0n ? '' : `.${String(fraction).padStart(6, '0').replace(/000$/, '')}`;
  return `${seconds}${digits}${zoned ? 'Z' : ''}`;
}

export function microsOf(text: string): bigint {
  const [, seconds = '', fraction = ''] = TIMESTAMP.exec(text) ?? [];
  const millis = millisOf(seconds);
  if (millis === undefined) throw new BadDataError(`'${text}' is not a timestamp such as '2024-03-10T00:00:00Z'.`);
  return BigInt(millis) * 1000n + BigInt(fraction.padEnd(6, '0'));
}

function isoText(millis: number): string {
  const date = new Date(millis);
  if (Number.isNaN(date.getTime())) {
    throw new BadDataError('A date or timestamp lies more than 270,000 years from 1970, which JavaScript cannot show.');
  }
  return date.toISOString();
}

/** `Date` rolls 30 February over into March, so the text must also be what the result prints as. */
function millisOf(seconds: string): number | undefined {
  const date = new Date(`${seconds}Z`);
  return !Number.isNaN(date.getTime()) && date.toISOString() === `${seconds}.000Z` ? date.getTime() : undefined;
}
