/** Which of two conventions each column follows: that of its first value that fits only one, or else the file's. */
export class Conventions<C extends string> {
  readonly #columns = new Map<string, C>();
  readonly #assumed = new Map<string, C | undefined>();
  readonly #choices: readonly [C, C];

  constructor(...choices: [C, C]) {
    this.#choices = choices;
  }

  #of(column: string): C | undefined {
    const seen = new Set(this.#columns.values());
    return this.#columns.get(column) ?? (seen.size === 1 ? [...seen][0] : undefined);
  }

  /** Whether a value was read before a later one showed its column's convention. */
  get wasHasty(): boolean {
    return [...this.#assumed].some(([column, assumed]) => this.#of(column) !== assumed);
  }

  startOver(): void {
    this.#assumed.clear();
  }

  /** `usual` is what a value is read by when nothing in the file says otherwise. */
  read<T>(column: string, read: (convention: C) => T | undefined, usual?: C): T | undefined | 'unclear' | 'mixed' {
    const own = this.#columns.get(column);
    const settled = own && read(own);
    if (settled !== undefined) return settled;
    const [first, second] = this.#choices;
    const [a, b] = [read(first), read(second)];
    if (a === b || (typeof a === 'object' && JSON.stringify(a) === JSON.stringify(b))) return a;
    if (a === undefined || b === undefined) {
      const only = a === undefined ? second : first;
      if (!this.#columns.has(column)) this.#columns.set(column, only);
      return this.#columns.get(column) === only ? (a ?? b) : 'mixed';
    }
    const known = this.#columns.get(column) ?? this.#of(column);
    if (!this.#assumed.has(column)) this.#assumed.set(column, known);
    const chosen = known ?? usual;
    return chosen === undefined ? 'unclear' : chosen === first ? a : b;
  }
}
