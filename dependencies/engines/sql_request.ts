import { QueryError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import type { Relation } from '../plan/relations.ts';
import type { SqlRequest } from './driver.ts';
import type { RelationDialect } from './sql/relation_dialect.ts';

/** The text of a user's query for one engine. */
export function textFor({ text }: SqlRequest, engine: string): string {
  const found = typeof text === 'string' ? text : text[engine];
  if (typeof found === 'string') return found;
  const given = Object.keys(text).join(', ') || 'no engine';
  throw new QueryError(undefined, `This SQL has a text for ${given}, but the engine is ${engine}. Add one for it.`);
}

/** A colon right after a name, a quote, a bracket or another colon is a cast, a slice or a field. */
const PARAMETER = /(?<![\p{L}\p{N}_:'"`)\]]):[A-Za-z_]\w*/u;
const WORD = /[\p{L}_][\p{L}\p{N}_$]*/u;
const LINE_COMMENT = /--[^\r\n]*/;

/** Where the comment that opens at `start` ends. Both engines let comments nest. */
function commentEnd(text: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw new QueryError('PARSE_SYNTAX_ERROR', 'A comment in the SQL is not closed: add */.');
}

/** The text in pieces, with a space for each comment that is not a hint. */
function tokensOf(text: string, quoted: RegExp): string[] {
  const parts = [quoted, LINE_COMMENT, PARAMETER, WORD].map((part) => part.source);
  const token = new RegExp(`${parts.join('|')}|.`, 'suy');
  const tokens: string[] = [];
  for (let at = 0; at < text.length; ) {
    token.lastIndex = at;
    const piece = text.startsWith('/*', at) ? text.slice(at, commentEnd(text, at)) : (token.exec(text)?.[0] ?? ' ');
    tokens.push(/^(--|\/\*(?!\+))/.test(piece) ? ' ' : piece);
    at += piece.length;
  }
  return tokens;
}

const QUERY_START = /^(select|with|from|values|table|\()$/i;

/** A user's query as one statement, with its parameters as typed literals and its frames as named queries. */
export async function bindSql(
  request: SqlRequest,
  engine: string,
  dialect: RelationDialect,
  prepare: (plan: Relation) => Promise<string>,
): Promise<string> {
  const tokens = tokensOf(textFor(request, engine), dialect.quoted);
  while (/^[\s;]$/.test(tokens.at(-1) ?? '')) tokens.pop();
  const [first = '', second = ''] = tokens.filter((token) => token.trim() !== '');
  if (tokens.includes(';') || !QUERY_START.test(first)) {
    throw new QueryError(undefined, 'session.sql takes one query, such as a SELECT. To store rows, use session.write.');
  }
  const bound = tokens.map((token) => {
    if (!/^:./.test(token)) return token;
    const name = token.slice(1);
    const value = request.parameters.get(name);
    if (value) return `(${dialect.expression(value, dialect.identifier)})`;
    throw new QueryError('UNBOUND_SQL_PARAMETER', unknownName('parameter', name, [...request.parameters.keys()]));
  });

  const tables: string[] = [];
  for (const [name, plan] of request.tables) tables.push(`${dialect.identifier(name)} AS (${await prepare(plan)})`);
  if (tables.length === 0) return bound.join('');
  if (first.toLowerCase() !== 'with') return `WITH ${tables.join(',\n')}\n${bound.join('')}`;
  const after = tokens.indexOf(second.toLowerCase() === 'recursive' ? second : first) + 1;
  return `${bound.slice(0, after).join('')} ${tables.join(',\n')},\n${bound.slice(after).join('')}`;
}
