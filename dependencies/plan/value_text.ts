// Dates, timestamps and decimals are text in JavaScript and integers in the engines. These convert without loss.

const MS_PER_DAY = 86_400_000;

/** `0` is `1970-01-01`. */
export function daysToDate(days: number): string {
  return new Date(days * MS_PER_DAY).toISOString().slice(0, -14);
}

export function dateToDays(date: string): number {
  return Date.parse(`${date}T00:00:00Z`) / MS_PER_DAY;
}

/** Microseconds since 1970 as the text of a `timestamp` (zoned) or a `timestamp_ntz`. */
export function microsToTimestamp(micros: bigint, zoned: boolean): string {
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const whole = new Date(Number((micros - fraction) / 1000n)).toISOString().slice(0, -5);
  const digits = fraction === 0n ? '' : `.${String(fraction).padStart(6, '0').replace(/000$/, '')}`;
  return `${whole}${digits}${zoned ? 'Z' : ''}`;
}

/** The reverse of `microsToTimestamp`. */
export function timestampToMicros(timestamp: string): bigint {
  const [whole = '', fraction = ''] = timestamp.replace('Z', '').split('.');
  return BigInt(Date.parse(`${whole}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0'));
}

/** `110n` at scale 2 is `1.10`. */
export function unscaledToDecimal(unscaled: bigint, scale: number): string {
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  const text = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return unscaled < 0n ? `-${text}` : text;
}

/** The reverse of `unscaledToDecimal`, for text that has exactly its type's scale. */
export function decimalToUnscaled(decimal: string): bigint {
  return BigInt(decimal.replace('.', ''));
}
