const BRAND = Symbol.for('job-submitter.error');

/** The exit codes, which schedulers rely on. */
export const EXIT = { done: 0, failed: 1, usage: 2, badData: 65, tryLater: 75, sigint: 130, sigterm: 143 } as const;

/** A failure whose message tells the user all they need: what is wrong, where, and what would be valid. */
export class SubmitError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number, options?: ErrorOptions) {
    super(message, options);
    this.name = 'SubmitError';
    this.exitCode = exitCode;
    Object.defineProperty(this, BRAND, { value: true });
  }
}

/** Unlike `instanceof`, this also knows errors from a second copy of the package, such as a job's own. */
export function isSubmitError(error: unknown): error is SubmitError {
  return error instanceof Error && BRAND in error;
}

/**
 * Wrong usage or config, which a retry will not help: exit 2.
 *
 * @example
 * if (config.low > config.high) throw new UsageError('low must not exceed high');
 */
export class UsageError extends SubmitError {
  constructor(message: string, options?: ErrorOptions) {
    super(message, EXIT.usage, options);
    this.name = 'UsageError';
  }
}

/**
 * Bad data or a failed check: exit 65.
 *
 * @example
 * if ((await orders.count()) === 0) throw new BadDataError('no orders for a whole day');
 */
export class BadDataError extends SubmitError {
  constructor(message: string, options?: ErrorOptions) {
    super(message, EXIT.badData, options);
    this.name = 'BadDataError';
  }
}

/**
 * Something is not there or not free yet, so a later run may succeed: exit 75.
 *
 * @example
 * if (!exportFinished) throw new TryLaterError('the export has not finished');
 */
export class TryLaterError extends SubmitError {
  constructor(message: string, options?: ErrorOptions) {
    super(message, EXIT.tryLater, options);
    this.name = 'TryLaterError';
  }
}

/** A query that cannot be built or run. `errorClass` is Spark's name for the cause, on either engine. */
export class QueryError extends SubmitError {
  readonly errorClass: string | undefined;

  constructor(errorClass: string | undefined, message: string, options?: ErrorOptions) {
    super(errorClass ? `[${errorClass}] ${message}` : message, EXIT.failed, options);
    this.name = 'QueryError';
    this.errorClass = errorClass;
  }
}

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code: unknown = error instanceof Error && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : undefined;
}
