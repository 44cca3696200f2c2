import { QueryError } from '../errors/errors.ts';
import type { SqlRequest } from './driver.ts';

/** The text of a user's query for one engine. */
export function textFor({ text }: SqlRequest, engine: string): string {
  const found = typeof text === 'string' ? text : text[engine];
  if (typeof found === 'string') return found;
  const given = Object.keys(text).join(', ') || 'no engine';
  throw new QueryError(undefined, `This SQL has a text for ${given}, but the engine is ${engine}. Add one for it.`);
}
