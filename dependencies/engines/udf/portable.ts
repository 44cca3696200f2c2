import { runInThisContext } from 'node:vm';
import { messageOf, QueryError } from '../../errors/errors.ts';
import type { Udf } from '../../plan/expressions.ts';
import type { Signature } from './call.ts';
import { copyFunction, NotCopyable } from './copy_function.ts';

/** A UDF that no longer depends on this process. Both engines run this copy, so that both give the same. */
export interface PortableUdf {
  readonly signature: Signature;
  /** An expression that gives the function. */
  readonly code: string;
  /** What that expression gives here. */
  readonly fn: Udf['fn'];
}

export function toPortable({ fn, ...signature }: Udf): PortableUdf {
  try {
    const code = copyFunction(fn);
    return { signature, code, fn: runInThisContext(code) };
  } catch (cause) {
    const reason = cause instanceof NotCopyable ? cause.message : `its copy does not load (${messageOf(cause)})`;
    const message = `The UDF ${signature.name} cannot be sent to an engine: ${reason}.`;
    throw new QueryError('UNSUPPORTED_FEATURE', message, { cause });
  }
}
