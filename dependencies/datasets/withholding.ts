import { QueryError } from '../errors/errors.ts';
import type { Ledger } from './ledger.ts';

/** The errors in which an engine quotes the value that it tripped over. */
const QUOTES_A_VALUE =
  /^(CAST_|CANNOT_PARSE|CONVERSION_|MALFORMED_|NUMERIC_|ARITHMETIC_|DUPLICATED_MAP_KEY|INVALID_(URL|UTF8|FORMAT))/;

const revealed = new WeakMap<Ledger, Set<string>>();

/** Notes that a run, known by its ledger, works with these personal columns as they are. */
export function noteRevealed(ledger: Ledger, columns: readonly string[]): void {
  if (columns.length > 0) revealed.set(ledger, new Set([...(revealed.get(ledger) ?? []), ...columns]));
}

/** The error without the engine's words, if they might quote a personal value. Which column it was is not known. */
export function withheld(error: unknown, ledger: Ledger): unknown {
  const columns = revealed.get(ledger);
  if (!columns || !(error instanceof QueryError) || !error.cause || !QUOTES_A_VALUE.test(error.errorClass ?? ''))
    return error;
  return new QueryError(
    error.errorClass,
    `The engine's message is withheld, since it quotes a value and the job reads personal data (${[...columns].join(', ')}).`,
  );
}
