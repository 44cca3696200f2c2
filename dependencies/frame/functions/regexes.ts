import type { ArrayOf, SqlType } from '../../plan/sql_types.ts';
import { apply, type Result } from '../column.ts';
import type { TextOperand } from '../operand_types.ts';

type Texts = ArrayOf<SqlType<'string', false>>;

/**
 * Whether a regular expression, in Java's syntax, matches some part of the text.
 * @example rlike(c.zip, '^[0-9]{5}$')
 */
export function rlike<A extends TextOperand>(text: A, pattern: string): Result<'boolean', A> {
  return apply('rlike', text, pattern);
}

/**
 * A group of the first match, or an empty text. Group 0 is the whole match.
 * @example regexp_extract(c.email, '@(.+)', 1)
 */
export function regexp_extract<A extends TextOperand>(text: A, pattern: string, group = 1): Result<'string', A> {
  return apply('regexp_extract', text, pattern, group);
}

/**
 * A group of each match.
 * @example regexp_extract_all(c.post, '#([a-z]+)', 1)
 */
export function regexp_extract_all<A extends TextOperand>(text: A, pattern: string, group = 1): Result<Texts, A> {
  return apply('regexp_extract_all', text, pattern, group);
}

/**
 * Replaces each match. In the replacement, `$1` stands for a group.
 * @example regexp_replace(c.phone, '[^0-9]', '')
 */
export function regexp_replace<A extends TextOperand>(
  text: A,
  pattern: string,
  replacement: string,
): Result<'string', A> {
  return apply('regexp_replace', text, pattern, replacement);
}

/**
 * The number of matches.
 * @example regexp_count(c.post, '[!?]')
 */
export function regexp_count<A extends TextOperand>(text: A, pattern: string): Result<'int', A> {
  return apply('regexp_count', text, pattern);
}

/**
 * The parts between the matches of a regular expression; at most `limit`, if that is above 0.
 * @example split(c.tags, ', *')
 */
export function split<A extends TextOperand>(text: A, pattern: string, limit = -1): Result<Texts, A> {
  return apply('split', text, pattern, limit);
}
