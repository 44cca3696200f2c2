import { BadDataError } from '../errors/errors.ts';

/** A query met an untidy part deep in a file. The file has been tidied since, so the same query can now work. */
export class RereadError extends BadDataError {}

/** Runs an action, and again each time that it had an input tidied. Each file is tidied at most once. */
export async function withRereads<T>(work: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof RereadError)) throw error;
    }
  }
}
