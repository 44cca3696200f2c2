import { distance } from 'fastest-levenshtein';

const MOST_LISTED = 30;

/** The candidate that `name` is probably a misspelling of, if there is one. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let least = Math.max(1, Math.floor(name.length / 3)) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    const edits = distance(wanted, known);
    // Two swapped letters are one slip, though they count as two edits.
    const slips = edits === 2 && [...wanted].sort().join() === [...known].sort().join() ? 1 : edits;
    if (slips < least) [best, least] = [candidate, slips];
  }
  return best;
}

/** For example: `Unknown job 'pipelin'. Did you mean 'pipeline'? Known jobs: pipeline, sample_data.` */
export function unknownName(what: string, name: string, known: readonly string[], plural = `${what}s`): string {
  const guess = nearest(name, known);
  const more = known.length > MOST_LISTED ? ` and ${known.length - MOST_LISTED} more` : '';
  const list =
    known.length > 0 ? `Known ${plural}: ${known.slice(0, MOST_LISTED).join(', ')}${more}.` : `There are no ${plural}.`;
  return `Unknown ${what} '${name}'. ${guess === undefined ? '' : `Did you mean '${guess}'? `}${list}`;
}
