// Importing this adds the matchers to Vitest's `expect`, and clears up after the test file.
// The bare import stays in the declaration file, which needs it to add to Vitest's types.
import 'vitest';
import { afterAll, expect } from 'vitest';
import type { DataFrame } from '../frame/data_frame.ts';
import { removeTemporaryFolders } from './black_box/temporary_folders.ts';
import { frameDifference, schemaDifference } from './compare/assertions.ts';
import type { FrameComparison, SchemaComparison } from './compare/options.ts';
import type { GivenColumns, GivenRows } from './given_rows.ts';
import { closeSharedSession } from './shared_session.ts';

declare module 'vitest' {
  // biome-ignore lint/suspicious/noExplicitAny: it must be declared as Vitest declares it
  interface Assertion<T = any> {
    /**
     * As `assertFrameEqual`. Await it.
     *
     * @example
     * await expect(transform(people, config)).toEqualFrame([{ full_name: 'Ada Lovelace', age: 36 }]);
     */
    toEqualFrame(expected: GivenRows, options?: FrameComparison): Promise<void>;
    /**
     * As `assertSchemaEqual`.
     *
     * @example
     * expect(transform(people, config)).toHaveSchema(adults);
     */
    toHaveSchema(expected: DataFrame | GivenColumns, options?: SchemaComparison): void;
  }
}

const pending = new Set<Promise<unknown>>();

const outcome = (difference: string | undefined, what: string) => ({
  pass: difference === undefined,
  message: () => difference ?? `The ${what} are equal, but were expected to differ.`,
});

expect.extend({
  async toEqualFrame(actual: unknown, expected: unknown, options?: FrameComparison) {
    const comparing = frameDifference(actual, expected, options);
    pending.add(comparing);
    return outcome(await comparing.finally(() => pending.delete(comparing)), 'frames');
  },
  toHaveSchema: (actual: unknown, expected: unknown, options?: SchemaComparison) =>
    outcome(schemaDifference(actual, expected, options), 'schemas'),
});

// Vitest ends its workers without their exit handlers.
afterAll(async () => {
  // A comparison that nobody awaited must still get the chance to fail the run.
  await Promise.allSettled(pending);
  removeTemporaryFolders();
  await closeSharedSession();
});
