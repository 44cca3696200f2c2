import { UsageError } from '../errors/errors.ts';

const MOST_LISTED = 50;

/** Lists every fault of a config. */
export class ConfigError extends UsageError {
  readonly faults: readonly string[];

  constructor(faults: readonly string[]) {
    const more = faults.length > MOST_LISTED ? [`and ${faults.length - MOST_LISTED} more`] : [];
    const lines = [`The config has ${faults.length} faults:`, ...faults.slice(0, MOST_LISTED), ...more];
    super(faults.length === 1 ? String(faults[0]) : lines.join('\n  - '));
    this.faults = faults;
  }
}

/** Collects what is wrong, so that one run reports it all. */
export class Faults {
  readonly errors = new Set<string>();
  readonly warnings = new Set<string>();

  add(place: string | undefined, message: string): void {
    this.errors.add(place === undefined ? message : `${place}: ${message}`);
  }

  warn(place: string, message: string): void {
    this.warnings.add(`${place}: ${message}`);
  }

  /** The result of `work`, or `undefined` if it throws a `UsageError`, which becomes a fault at `place`. */
  attempt<T>(place: string | undefined, work: () => T, prefix = ''): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof UsageError) || error instanceof ConfigError) throw error;
      this.add(place, prefix + error.message);
      return undefined;
    }
  }

  throwIfAny(mask: (text: string) => string): void {
    if (this.errors.size > 0) throw new ConfigError([...this.errors].map(mask));
  }
}
