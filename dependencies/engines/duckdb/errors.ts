import { BadDataError, isSubmitError, messageOf, QueryError } from '../../errors/errors.ts';

/** Gives a better error for a message of DuckDB's that it knows, and nothing for the others. */
export type ErrorTranslator = (message: string) => Error | undefined | Promise<Error | undefined>;

/** Our SQL raises `error('[CLASS] text')`, with Spark's class or with this one. */
const BAD_DATA = 'BAD_DATA';

const SPARK_CLASSES: readonly (readonly [RegExp, string])[] = [
  [/^Out of Range Error: Overflow .*(DECIMAL|INT128)/, 'NUMERIC_VALUE_OUT_OF_RANGE'],
  [/^Out of Range Error: Overflow/, 'ARITHMETIC_OVERFLOW'],
  [/^Conversion Error: (Could not cast value|Casting value) .*DECIMAL/, 'NUMERIC_VALUE_OUT_OF_RANGE'],
  [/^Conversion Error: (Type .* out of range|Failed to cast decimal value)/, 'CAST_OVERFLOW'],
  [/^Conversion Error: /, 'CAST_INVALID_INPUT'],
  [/^Invalid Input Error: Map keys must be unique/, 'DUPLICATED_MAP_KEY'],
  [/^Invalid Input Error: Map keys can not be NULL/, 'NULL_MAP_KEY'],
  [/^Not implemented Error: Unknown TimeZone/, 'INVALID_TIMEZONE'],
  [/^Parser Error: /, 'PARSE_SYNTAX_ERROR'],
  [/^Catalog Error: Table with name/, 'TABLE_OR_VIEW_NOT_FOUND'],
  [/^Catalog Error: \w+ Function with name/, 'UNRESOLVED_ROUTINE'],
  [/^Binder Error: Referenced column/, 'UNRESOLVED_COLUMN'],
];

/** What DuckDB threw, as an error for the user. Its `cause` is the original. */
export async function translateError(cause: unknown, translators: Iterable<ErrorTranslator>): Promise<Error> {
  if (isSubmitError(cause)) return cause;
  const full = messageOf(cause).replace(/^Failed to extract statements: /, '');
  for (const translate of translators) {
    const known = await translate(full);
    if (known) return known;
  }
  // The quoted SQL is generated, so it helps no one, and it may hold a password.
  const message = full.replace(/\s*\nLINE \d+: .*\n *\^\s*$/, '');
  const [, raised, text = ''] = /^Invalid Input Error: \[([A-Z][A-Z0-9_.]*)\] ?(.*)$/s.exec(message) ?? [];
  if (raised === BAD_DATA) return new BadDataError(text, { cause });
  if (raised) return new QueryError(raised, text, { cause });
  if (message.includes('Max expression depth limit')) {
    return new QueryError(undefined, 'An expression is nested too deeply. Compute part of it in an earlier step.', {
      cause,
    });
  }
  if (message.startsWith('Out of Memory Error')) {
    const advice = 'Raise engine.memory_limit, or lower engine.threads.';
    return new QueryError(undefined, `${message.split('\n')[0]}. ${advice}`, { cause });
  }
  return new QueryError(SPARK_CLASSES.find(([pattern]) => pattern.test(message))?.[1], message, { cause });
}
