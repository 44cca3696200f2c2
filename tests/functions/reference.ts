// The generated part of docs/functions.md: from the doc comments, both dialects' tables and the known gaps.
import { readFileSync } from 'node:fs';
import { expressionDialect as duckdb } from '../../dependencies/engines/duckdb/expression.ts';
import { expressionDialect as spark } from '../../dependencies/engines/spark/expression.ts';
import { GAPS as DUCKDB_GAPS } from '../engines/duckdb/known_gaps.ts';
import { GAPS as SPARK_GAPS } from '../engines/spark/known_gaps.ts';

const SECTIONS = {
  conditional: 'Conditions and constants',
  maths: 'Maths',
  strings: 'Text',
  regexes: 'Regular expressions',
  datetimes: 'Dates and times',
  arrays: 'Arrays and structs',
  maps: 'Maps',
  higher_order: 'Functions of elements',
  json: 'JSON',
  hashes: 'Hashes',
  aggregates: 'Aggregates',
  rankings: 'Window functions',
};

const ENGINES = [
  { dialect: duckdb, gaps: DUCKDB_GAPS, letter: 'D' },
  { dialect: spark, gaps: SPARK_GAPS, letter: 'S' },
];

const DOCUMENTED = /\/\*\*\n((?: \* [^@\n].*\n)+) \* @example (.*)\n \*\/\nexport (?:function|const) (\w+)/g;

/** Each public function with its doc comment, by the title of its section. */
export function documented() {
  return Object.entries(SECTIONS).map(([file, title]) => {
    const source = readFileSync(new URL(`../../dependencies/frame/functions/${file}.ts`, import.meta.url), 'utf8');
    const functions = Array.from(source.matchAll(DOCUMENTED), ([, text, example, name]) => ({
      name,
      example,
      summary: text.replace(/\n? \* /g, ' ').trim(),
    }));
    return { title, functions };
  });
}

function support(name: string, { dialect, gaps, letter }): string {
  const refused = dialect.functions[name]?.refused;
  if (refused) return `no: ${refused}`;
  const marks = gaps.flatMap((gap, at) => (gap.functions.includes(name) ? [`${letter}${at + 1}`] : []));
  return marks.length > 0 ? `yes, but see ${marks.join(', ')}` : 'yes';
}

const table = (head: string[], rows: string[][]) =>
  [head, ...rows]
    .map((row) => `| ${row.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .toSpliced(1, 0, `|${'---|'.repeat(head.length)}`)
    .join('\n');

export function reference(): string {
  const sections = documented().map(({ title, functions }) => {
    const rows = functions.map(({ name, example, summary }) => [
      `\`${example}\``,
      summary,
      ...ENGINES.map((engine) => support(name, engine)),
    ]);
    return `### ${title}\n\n${table(['example', 'gives', 'DuckDB', 'Spark'], rows)}`;
  });
  const gaps = ENGINES.map(({ dialect, gaps, letter }) => {
    const rows = gaps.map((gap, at) => [
      `${letter}${at + 1}`,
      gap.functions.map((name) => `\`${name}\``).join(', ') || 'any',
      gap.note,
    ]);
    return `## Known gaps on ${dialect.engine}\n\n${table(['', 'in', 'what it does'], rows)}`;
  });
  return `${['## Reference', ...sections, ...gaps].join('\n\n')}\n`;
}
