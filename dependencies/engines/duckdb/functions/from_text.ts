// Text as another type, with Spark's grammar. DuckDB's own casts take more, such as '0x10' and 'epoch', and less.
import { type DataType, type DecimalType, isFloating, isIntegral } from '../../../plan/types.ts';
import { typeSql } from '../syntax.ts';
import { bind, instant, type Sql } from './idioms.ts';

const BLANK = String.raw`[\x00-\x20\x7f]*`;
const DIGITS = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;
const YEAR = String.raw`([+-]?\d{4,6})`;
const DAY = String.raw`${YEAR}(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?`;
const TIME = String.raw`(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))? *([Z+\-A-Za-z].*?)?)?)?`;
const MOMENT = String.raw`${YEAR}(?:-(\d\d?)(?:-(\d\d?)(?:[ T]${TIME})?)?)?`;
const PLAIN_MOMENT = String.raw`\d{4}-\d\d-\d\d(?:[ T](?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{1,6})?Z?)?`;
const OFFSET = String.raw`^(?:UTC|GMT|UT)?([+-])(?:(\d\d?)|(\d\d?):([0-5]?\d)(?::([0-5]\d))?|(\d\d)([0-5]\d)([0-5]\d)?)$`;

const REGION = '^(?:Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US)/';

const whole = (pattern: string): string => `'(?s)^${BLANK}${pattern}${BLANK}$'`;

/** The usual spelling goes straight to DuckDB's cast. Any other is first cut down to what `pattern` captures. */
function number(text: Sql, type: DataType, usual: string, pattern: string): string {
  const cut = `regexp_extract(${text}, ${whole(pattern)}, 1)`;
  return `TRY_CAST(CASE WHEN regexp_full_match(${text}, '${usual}') THEN ${text} ELSE ${cut} END AS ${typeSql(type)})`;
}

/** A number's text as a decimal, or null if it does not fit. DuckDB's own cast rounds '5e-9' up to the last place. */
export function decimalOfDigits(digits: Sql, type: DecimalType): string {
  const tiny = `abs(TRY_CAST(${digits} AS DOUBLE)) < 1e-${type.scale + 1}`;
  return `TRY_CAST(CASE WHEN ${tiny} THEN '0' ELSE ${digits} END AS ${typeSql(type)})`;
}

const part = (sql: string, absent: number): string => `coalesce(TRY_CAST(${sql} AS INTEGER), ${absent})`;
const dayOf = (found: string): string =>
  `TRY(make_date(TRY_CAST(${found}.y AS INTEGER), ${part(`${found}.m`, 1)}, ${part(`${found}.d`, 1)}))`;

/** The seconds by which an offset such as `+02:00` or `GMT-8` is ahead of UTC, and null for any other text. */
export function offsetSeconds(zone: Sql): string {
  return bind(`regexp_extract(${zone}, '${OFFSET}', ['sign', 'h1', 'h2', 'm2', 's2', 'h3', 'm3', 's3'])`, (o) => {
    const hours = `TRY_CAST(${o}.h1 || ${o}.h2 || ${o}.h3 AS INTEGER)`;
    const seconds = `(${hours} * 3600 + ${part(`${o}.m2 || ${o}.m3`, 0)} * 60 + ${part(`${o}.s2 || ${o}.s3`, 0)})`;
    return `CASE WHEN ${seconds} <= 64800 THEN CASE ${o}.sign WHEN '-' THEN -1 ELSE 1 END * ${seconds} END`;
  });
}

/** The UTC time at which a named zone's clocks show `wall`. Of a repeated hour, Spark takes the first. */
export function utcOfRegion(wall: Sql, zone: Sql): string {
  const at = (time: Sql): string => `epoch_us(timezone(${zone}, ${time}))`;
  const early = `(${at(`(${wall} - INTERVAL 1 DAY)`)} + 86400000000)`;
  const shows = `timezone(${zone}, make_timestamptz(${early})) = ${wall}`;
  return `make_timestamp(CASE WHEN ${shows} THEN ${early} ELSE ${at(wall)} END)`;
}

function moment(text: Sql, zoned: boolean): string {
  const groups = "['y', 'm', 'd', 'h', 'i', 's', 'f', 'z']";
  const general = bind(`regexp_extract(${text}, ${whole(MOMENT)}, ${groups})`, (t) => {
    const [hour, minute, second] = ['h', 'i', 's'].map((name) => part(`${t}.${name}`, 0));
    const micros = `(${hour} * 3600 + ${minute} * 60 + ${second}) * 1000000::BIGINT + ${part(`rpad(${t}.f, 6, '0')`, 0)}`;
    const valid = `${hour} < 24 AND ${minute} < 60 AND ${second} < 60`;
    return bind(`CASE WHEN ${valid} THEN TRY(${dayOf(t)} + to_microseconds(${micros})) END`, (wall) => {
      const region = `CASE WHEN regexp_matches(${t}.z, '${REGION}') THEN ${utcOfRegion(wall, `${t}.z`)} END`;
      const utc = `coalesce(${wall} - to_seconds(${offsetSeconds(`${t}.z`)}), ${region})`;
      const shifted = zoned ? `ELSE ${utc}` : `WHEN ${utc} IS NOT NULL THEN ${wall}`;
      return `CASE WHEN ${t}.z IN ('', 'Z', 'UTC', 'GMT', 'UT') THEN ${wall} ${shifted} END`;
    });
  });
  return `CASE WHEN regexp_full_match(${text}, '${PLAIN_MOMENT}') THEN TRY_CAST(${text} AS TIMESTAMP) ELSE ${general} END`;
}

/** The value that the text spells, or null if it spells none of this type. */
export function fromText(text: Sql, type: DataType): string {
  if (isIntegral(type)) return number(text, type, String.raw`-?\d+`, String.raw`([+-]?\d+)`);
  if (type.kind === 'decimal') {
    const general = bind(`regexp_extract(${text}, ${whole(`(${DIGITS})`)}, 1)`, (digits) =>
      decimalOfDigits(digits, type),
    );
    const usual = String.raw`regexp_full_match(${text}, '-?\d+(?:\.\d+)?')`;
    return `CASE WHEN ${usual} THEN TRY_CAST(${text} AS ${typeSql(type)}) ELSE ${general} END`;
  }
  if (isFloating(type)) {
    return number(text, type, DIGITS, String.raw`(${DIGITS}|[+-]?(?:(?i:inf|infinity)|NaN)\b|(?i:nan)\b)[dDfF]?`);
  }
  if (type.kind === 'binary') return `encode(${text})`;
  if (type.kind === 'boolean') {
    const spells = (words: string): string => `regexp_matches(${text}, ${whole(`(?i:${words})`)})`;
    return `CASE WHEN ${spells('t|true|y|yes|1')} THEN true WHEN ${spells('f|false|n|no|0')} THEN false END`;
  }
  if (type.kind === 'date') {
    const general = bind(`regexp_extract(${text}, ${whole(DAY)}, ['y', 'm', 'd'])`, dayOf);
    const usual = `${text} LIKE '____-__-__' AND ${text} >= '0'`;
    return `CASE WHEN ${usual} THEN TRY_CAST(${text} AS DATE) ELSE ${general} END`;
  }
  return type.kind === 'timestamp' ? instant(moment(text, true)) : moment(text, false);
}
