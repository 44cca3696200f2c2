import { homedir } from 'node:os';
import { resolve } from 'node:path';
import convict from 'convict';
import { messageOf } from '../../errors/errors.ts';
import { parseDuration, readSpan } from '../../time/durations.ts';
import { type Primitive, type ScalarNode, textOf } from '../nodes.ts';
import type { Choices, FieldSpec, NamedFormat, Validator } from './spec.ts';

type ScalarFormat = Exclude<NamedFormat, '*' | 'list' | 'map'>;

interface Reading {
  /** Completes "must be". */
  readonly expects: string;
  /** Convict would take `12abc` for 12 and `no` for true, so it gets a value only once this has read it. */
  read(node: ScalarNode, baseDir: string): Primitive | undefined;
  /** The format of convict's that then judges the value. */
  readonly rule?: string | Validator;
}

const NUMBER = /^[-+]?(\d+(_\d+)*(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const SIZE = /^(\d+(?:\.\d+)?) ?(?:([kmgtp])(i?b|i)?|b)?$/i;
const URL_START = /^[a-z][\w+.:-]+:\/\//i;

function readNumber(node: ScalarNode): number | undefined {
  if (typeof node.value === 'number') return Number.isNaN(node.value) ? undefined : node.value;
  const text = textOf(node).trim();
  const value = NUMBER.test(text) ? Number(text.replaceAll('_', '')) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

function readWhole(node: ScalarNode): number | undefined {
  const value = readNumber(node);
  return value !== undefined && Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : undefined;
}

function readBoolean(node: ScalarNode): boolean | undefined {
  const text = textOf(node).trim();
  if (/^(true|yes|on|1)$/i.test(text)) return true;
  return /^(false|no|off|0)$/i.test(text) ? false : undefined;
}

/** In a file or an argument, a number without a unit is as likely meant as seconds, so only code may give one. */
function readDuration(node: ScalarNode): number | undefined {
  if (typeof node.value === 'number' && node.text === undefined) return node.value >= 0 ? node.value : undefined;
  return readSpan(textOf(node))?.months === 0 ? parseDuration(textOf(node)) : undefined;
}

/** `GB` counts in thousands; `GiB`, `Gi` and Spark's `g` in 1024s. */
function readBytes(node: ScalarNode): number | undefined {
  const [, amount, prefix, suffix] = SIZE.exec(textOf(node).trim().toLowerCase()) ?? [];
  if (amount === undefined || (prefix === undefined && amount.includes('.'))) return undefined;
  return Math.round(Number(amount) * (suffix === 'b' ? 1000 : 1024) ** (prefix ? 'kmgtp'.indexOf(prefix) + 1 : 0));
}

function readDate(node: ScalarNode): string | undefined {
  const date = /^\d{4}(-?)\d\d\1\d\d$/.exec(textOf(node))?.[0].replace(/^(\d{4})(\d\d)/, '$1-$2-');
  return date !== undefined && new Date(date).toJSON()?.startsWith(date) ? date : undefined;
}

function readPath(node: ScalarNode, baseDir: string): string | undefined {
  const text = textOf(node);
  if (URL_START.test(text)) return text;
  return text.trim() === '' ? undefined : resolve(baseDir, text.replace(/^~(?=[/\\]|$)/, homedir));
}

function readUrl(node: ScalarNode): string | undefined {
  const text = textOf(node);
  return URL_START.test(text) && URL.canParse(text) ? text : undefined;
}

function isPositive(value: unknown): void {
  if (!Number.isInteger(value) || Number(value) < 1) throw new RangeError('must be positive');
}

const READINGS: Readonly<Record<ScalarFormat, Reading>> = {
  string: { expects: 'a text', read: textOf },
  number: { expects: 'a number', read: readNumber },
  boolean: { expects: 'true or false', read: readBoolean },
  int: { expects: 'a whole number (int)', read: readWhole, rule: 'int' },
  nat: { expects: 'a whole number, 0 or more (nat)', read: readWhole, rule: 'nat' },
  positive_int: { expects: 'a whole number, 1 or more', read: readWhole, rule: isPositive },
  port: { expects: 'a port, from 0 to 65535', read: readWhole, rule: 'port' },
  duration: { expects: 'a duration with a unit, such as 30s, 15m, 1h30m or 2d', read: readDuration },
  bytes: { expects: 'a size such as 512MB or 2GiB', read: readBytes },
  date: { expects: 'a date such as 2024-03-10', read: readDate },
  path: { expects: 'a path or a URL', read: readPath },
  url: { expects: 'a URL such as https://example.com', read: readUrl },
  scalar: {
    expects: 'a text, a number, true or false',
    read: (node) => (String(node.value) === textOf(node) ? node.value : textOf(node)),
  },
};

const judges = new Map<string | Validator, convict.Config<{ value: unknown }>>();

/**
 * Convict's complaint about a value, if it has one. It gets one value at a time: given a whole tree, it trips over
 * keys with dots, takes quadratic time, and does not say which field each complaint is about.
 */
export function complaintOf(rule: string | Validator, value: unknown): string | undefined {
  // Being sensitive keeps the value out of the message.
  const field = { format: rule, default: undefined, sensitive: true };
  const judge = judges.get(rule) ?? convict<{ value: unknown }>({ value: field }, { args: [], env: {} });
  if (typeof rule === 'string' || rule === isPositive) judges.set(rule, judge);
  try {
    judge.set('value', value).validate();
    return undefined;
  } catch (error) {
    return messageOf(error).replace(/^value: /, '');
  }
}

export function expectation({ format }: FieldSpec): string {
  if (typeof format === 'object') return `one of ${format.join(', ')}`;
  if (typeof format === 'function' || format === '*') return 'a value';
  return format === 'list' || format === 'map' ? `a ${format}` : READINGS[format].expects;
}

/** The value that a scalar has in this format, or `undefined` if it has none. */
export function readScalar(node: ScalarNode, format: ScalarFormat | Choices, baseDir: string): Primitive | undefined {
  if (typeof format === 'object') {
    return format.find((choice) => String(choice) === textOf(node)) ?? format.find((choice) => choice === node.value);
  }
  const { read, rule } = READINGS[format];
  const value = read(node, baseDir);
  return value === undefined || (rule !== undefined && complaintOf(rule, value) !== undefined) ? undefined : value;
}
