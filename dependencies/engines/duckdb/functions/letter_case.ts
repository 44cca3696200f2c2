// Spark follows Unicode's full rules for case. DuckDB maps one character to one, so 'ß' stays a single letter.
import { bind, isAscii, mapList, type Sql } from './idioms.ts';
import { joinTexts } from './to_text.ts';

/** The ranges of code points that hold all the letters whose capital is several letters. */
const EXPANDING = [
  [0xdf, 0x3b0],
  [0x587, 0x587],
  [0x1e96, 0x1ffc],
  [0xfb00, 0xfb17],
] as const;

const CASED = String.raw`\p{Lu}\p{Ll}\p{Lt}`;
const IGNORED = String.raw`\p{Mn}\p{Lm}\p{Sk}\p{Cf}''.:·’`;
const FINAL_SIGMA = `([${CASED}][${IGNORED}]*)Σ([${IGNORED}]*(?:$|[^${CASED}${IGNORED}]))`;

function capitalOf(letter: string): string {
  const letters = EXPANDING.flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, at) => String.fromCodePoint(first + at)),
  ).filter((each) => each.toUpperCase().length > 1);
  const capitals = `string_split('${letters.join(' ').toUpperCase()}', ' ')`;
  return `coalesce(${capitals}[strpos('${letters.join('')}', ${letter})], upper(${letter}))`;
}

export function upper(text: Sql): string {
  const byLetter = joinTexts(mapList(`string_split(${text}, '')`, capitalOf), '');
  const expands = `NOT ${isAscii(text)} AND regexp_matches(${text}, '[ßŉǰΐΰևẖ-ẚὐ-ῼﬀ-ﬗ]')`;
  return `CASE WHEN ${expands} THEN ${byLetter} ELSE upper(${text}) END`;
}

export function lower(text: Sql): string {
  const prepared = String.raw`regexp_replace(replace(${text}, 'İ', 'i̇'), '${FINAL_SIGMA}', '\1ς\2', 'g')`;
  return `lower(CASE WHEN ${isAscii(text)} THEN ${text} ELSE ${prepared} END)`;
}

export function initcap(text: Sql): string {
  const eachWord = (of: Sql, change: (word: string) => string): string =>
    joinTexts(mapList(`string_split(${of}, ' ')`, change), ' ');
  const titled = (word: string): string => {
    const title = bind(
      capitalOf(`${word}[1]`),
      (first) => `translate(${first}[1], 'ǄǇǊǱ', 'ǅǈǋǲ') || lower(${first}[2:])`,
    );
    const rest = `substring(${lower(word)}, CASE ${word}[1] WHEN 'İ' THEN 3 ELSE 2 END)`;
    return `CASE WHEN ${word} = '' THEN '' ELSE ${title} || ${rest} END`;
  };
  const ascii = eachWord(`lower(${text})`, (word) => `upper(${word}[1]) || ${word}[2:]`);
  return `CASE WHEN ${isAscii(text)} THEN ${ascii} ELSE ${eachWord(text, titled)} END`;
}
