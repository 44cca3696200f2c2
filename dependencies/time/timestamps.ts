import { UsageError } from '../errors/errors.ts';
import { firstReaching, MINUTE, occurrences } from './zone.ts';

const OFFSET = String.raw`(?: ?(Z|UTC|[+-]\d\d(?::?\d\d)?))?`;
const FRACTION = String.raw`(?:[.,](\d{1,9}))?`;

// Each has the same groups: year, month, day, hour, minute, second, fraction, offset.
const CALENDAR_SPELLINGS = [
  new RegExp(
    String.raw`^(\d{4})-(\d\d)-(\d\d)(?:(?:[T ]|-(?=\d\d:))(\d\d)(?::(\d\d)(?::(\d\d)${FRACTION})?)?${OFFSET})?$`,
    'i',
  ),
  new RegExp(String.raw`^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(?:(\d\d)(?:(\d\d)${FRACTION})?)?${OFFSET})?$`, 'i'),
];

// The bounds on leading digits keep a count from being taken for a date without dashes, and the other way round.
const COUNTED_SPELLINGS: readonly (readonly [RegExp, number])[] = [
  [/^(\d{13})$/, 1],
  [/^(1[0-8]\d{8})$/, 1000],
  [/^@(\d{1,10})$/, 1000],
  [/^(?=.*[a-z])[a-z0-9][a-z0-9.-]*-((?:2[2-9]|[3-9]\d)\d{6})$/, MINUTE],
];

const EXAMPLES =
  'Valid: 2024-03-10, 20240310, 2024-03-10T06:00:00+01:00, 2024-03-10-06:00, epoch milliseconds (1710115200000), ' +
  'epoch seconds (@1710115200) or the name of a Kubernetes Job (pipeline-28501920).';

function offsetOf(text: string): number | undefined {
  const [, sign, hours = '0', minutes = '0'] = /^([+-])(\d\d):?(\d\d)?$/.exec(text) ?? [];
  if (Number(hours) > 18 || Number(minutes) > 59) return undefined;
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}

function fromCalendar(match: RegExpExecArray, zone: string, refuse: (reason: string) => never): number {
  const [, year, month, day, hour, minute = '00', second = '00', fraction = '', offset] = match;
  const spelt = `${year}-${month}-${day}T${hour ?? '00'}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}Z`;
  const wall = Date.parse(spelt);
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(wall) || new Date(wall).toISOString() !== spelt) {
    refuse(`is not a date or time that exists. ${EXAMPLES}`);
  }
  if (Number(year) < 1900 || Number(year) > 2199) refuse(`lies outside the years 1900 to 2199. ${EXAMPLES}`);
  if (offset !== undefined) return wall - (offsetOf(offset) ?? refuse(`has an offset, ${offset}, that no zone has.`));
  if (hour === undefined) return firstReaching(wall, zone);
  return (
    occurrences(wall, zone)[0] ??
    refuse(`does not exist in ${zone}, where the clocks skip it. Give a time that does, or add an offset.`)
  );
}

/**
 * Reads a time as a scheduler or a person spells it. One without an offset is in `zone`, and is the earlier of the two
 * where the clocks repeat it. `where` names the argument in an error.
 */
export function parseTimestamp(text: string, zone: string, where = 'The time'): Date {
  const refuse = (reason: string): never => {
    throw new UsageError(`${where} '${text}' ${reason}`);
  };
  const trimmed = text.trim();
  if (/\{\{|\}\}|\{%|\$[{(]/.test(trimmed)) refuse('is a template that the scheduler did not render.');
  if (/^(|none|null|undefined)$/i.test(trimmed)) {
    refuse(`holds no time: the scheduler's template or variable had no value for this run. ${EXAMPLES}`);
  }
  for (const [spelling, unit] of COUNTED_SPELLINGS) {
    const count = spelling.exec(trimmed)?.[1];
    if (count !== undefined) return new Date(Number(count) * unit);
  }
  for (const spelling of CALENDAR_SPELLINGS) {
    const match = spelling.exec(trimmed);
    if (match) return new Date(fromCalendar(match, zone, refuse));
  }
  return refuse(`is not a time. ${EXAMPLES}`);
}
