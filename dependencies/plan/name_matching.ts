/** A name without what people vary: `First Name`, `first-name` and ` FIRST_NAME ` are all `firstname`. */
export function looseName(name: string): string {
  const letters = name.normalize('NFC').toLowerCase();
  return letters.replace(/[\s_.-]+/g, '') || letters;
}

/**
 * For each wanted name, its places among a file's names: those spelt exactly so, or else those that differ only in
 * case, spaces and punctuation. A name that is exactly another wanted one is never taken loosely.
 */
export function matchNames(wanted: readonly string[], found: readonly string[]): number[][] {
  const exact = new Set(wanted);
  const keyOf = (name: string): string => (exact.has(name) ? `=${name}` : `~${looseName(name)}`);
  const places = new Map<string, number[]>();
  for (const [at, name] of found.entries()) {
    const key = keyOf(exact.has(name) ? name : name.trim());
    places.set(key, [...(places.get(key) ?? []), at]);
  }
  return wanted.map((name) => places.get(`=${name}`) ?? places.get(`~${looseName(name)}`) ?? []);
}
