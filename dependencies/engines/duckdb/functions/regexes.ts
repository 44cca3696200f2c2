import { QueryError } from '../../../errors/errors.ts';
import type { REGEXES } from '../../../plan/functions/strings.ts';
import type { Argument, FunctionTable, Template } from '../../sql/function_table.ts';
import { stringSql } from '../syntax.ts';
import { bind, integer, mapList, refusal, refusalOfValue, type Sql } from './idioms.ts';
import { BREAKS, type Regex, translateRegex } from './java_regex.ts';
import { joinTexts } from './to_text.ts';

const MOST_GROUPS = 9;
const PLAIN_TEXT = /^(?:[^\\^$.|?*+()[\]{}]|\\[^A-Za-z0-9])*$/u;

const regexOf = (pattern: Argument): Regex => translateRegex(String(pattern.value));

function reachable(group: number): number {
  if (group > MOST_GROUPS) throw refusal(`Using a group after the ${MOST_GROUPS}th`, 'Write (?:…) for the others.');
  return group;
}

function groupOf(regex: Regex, index: number): number {
  const group = regex.groups[index];
  if (group !== undefined) return reachable(group);
  const message = `The regular expression has no group ${index}. Its groups are 0 to ${regex.groups.length - 1}.`;
  throw new QueryError('INVALID_PARAMETER_VALUE.REGEX_GROUP_INDEX', message);
}

const endsIn = (regex: Regex, index: number): Regex['ends'] => regex.ends.filter((end) => end.within.includes(index));

/** For SQL that is right unless a `$` of the pattern takes a line break at the end of the text. */
function unlessBreakAtEnd(name: string, text: Sql, needed: boolean, sql: string): string {
  if (!needed) return sql;
  const refused = refusalOfValue(`${name} with this use of $, on text that ends in a line break,`);
  return `CASE WHEN regexp_matches(${text}, '[${BREAKS}]$') THEN ${refused} ELSE ${sql} END`;
}

const extract: Template = (text, pattern, index) => {
  const regex = regexOf(pattern);
  const group = (at: number): string => `regexp_extract(${text}, ${stringSql(regex.source)}, ${reachable(at)})`;
  const found = group(groupOf(regex, Number(index.value)));
  const breaks = endsIn(regex, Number(index.value)).map((end) => `length(${group(end.group)})`);
  return breaks.length === 0 ? found : bind(found, (all) => `left(${all}, length(${all}) - ${breaks.join(' - ')})`);
};

function extractAll(name: string, text: Argument, regex: Regex, index: number): string {
  const all = `regexp_extract_all(${text}, ${stringSql(regex.source)}, ${groupOf(regex, index)})`;
  const filled = index === 0 ? all : mapList(all, (item) => `coalesce(${item}, '')`);
  return unlessBreakAtEnd(name, text, endsIn(regex, regex.matchesEmpty ? 0 : index).length > 0, filled);
}

/** Java's `$1` and `${name}` as RE2's `\1`, and the groups that it uses. */
function replacementOf(regex: Regex, replacement: string): { rewrite: string; used: number[]; hasText: boolean } {
  const used: number[] = [];
  let hasText = false;
  const rewrite = replacement.replace(
    /\$(\d+)|\$\{(\w+)\}|\\?(.)/gsu,
    (all, digits?: string, name?: string, plain = '') => {
      if (all === '$' || all === '\\' || (name && !regex.names.has(name))) {
        const advice = String.raw`Write $1 for a group, \$ for a dollar sign and \\ for a backslash.`;
        throw new QueryError('INVALID_REGEXP_REPLACE', `'${replacement}' is no replacement. ${advice}`);
      }
      // Java takes as many digits as still name a group.
      const size = digits && Number(digits.slice(0, 2)) < regex.groups.length ? 2 : 1;
      const index = name ? regex.names.get(name) : digits ? Number(digits.slice(0, size)) : undefined;
      const rest: string = digits?.slice(size) ?? plain;
      hasText ||= rest !== '';
      if (index !== undefined) used.push(index);
      return `${index === undefined ? '' : `\\${groupOf(regex, index)}`}${rest.replace('\\', '\\\\')}`;
    },
  );
  return { rewrite, used, hasText };
}

const replace: Template = (text, pattern, replacement) => {
  const regex = regexOf(pattern);
  const { rewrite, used, hasText } = replacementOf(regex, String(replacement.value));
  const onlyAtStart = regex.source.startsWith('^') && !String(pattern.value).includes('|');
  if (hasText && regex.matchesEmpty && regex.matchesText && !onlyAtStart) {
    // Java also replaces the empty match right after a longer one, and RE2 does not.
    const what = `regexp_replace with '${pattern.value}', which can match both text and nothing,`;
    throw refusal(what, 'Write + for *, or start it with ^.');
  }
  const restored = `${rewrite}${regex.ends.map((end) => `\\${reachable(end.group)}`).join('')}`;
  const sql = `regexp_replace(${text}, ${stringSql(regex.source)}, ${stringSql(restored)}, 'g')`;
  const doubtful = [...used, ...(hasText && regex.matchesEmpty && !onlyAtStart ? [0] : [])];
  return unlessBreakAtEnd(
    'regexp_replace',
    text,
    doubtful.some((index) => endsIn(regex, index).length > 0),
    sql,
  );
};

const split: Template = (text, pattern, limit) => {
  const [written, most] = [String(pattern.value), Number(limit.value)];
  const regex = regexOf(pattern);
  const plain = PLAIN_TEXT.test(written);
  if (!plain && (regex.matchesEmpty || regex.looksBack || regex.ends.length > 0)) {
    throw refusal(`split with '${written}', which has an anchor or can match nothing,`, 'Use regexp_extract_all.');
  }
  const parts = plain
    ? `string_split(${text}, ${stringSql(written.replace(/\\(.)/gsu, '$1'))})`
    : `regexp_split_to_array(${text}, ${stringSql(regex.source)})`;
  if (most <= 0) return parts;
  return bind(parts, (all) => {
    const kept = `${all}[1:${most - 1}]`;
    const separators = `regexp_extract_all(${text}, ${stringSql(regex.source)})[1:${most - 1}]`;
    const rest = `substring(${text}, length(${joinTexts(`list_concat(${kept}, ${separators})`, '')}) + 1)`;
    return `CASE WHEN len(${all}) > ${most} THEN list_append(${kept}, ${rest}) ELSE ${all} END`;
  });
};

export const regexes: FunctionTable<typeof REGEXES> = {
  rlike: (text, pattern) => `regexp_matches(${text}, ${stringSql(regexOf(pattern).source)})`,
  regexp_extract: extract,
  regexp_extract_all: (text, pattern, index) =>
    extractAll('regexp_extract_all', text, regexOf(pattern), Number(index.value)),
  regexp_replace: replace,
  regexp_count: (text, pattern) => integer(`len(${extractAll('regexp_count', text, regexOf(pattern), 0)})`),
  split,
};
