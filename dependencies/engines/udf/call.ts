// Runs in the submitter for the embedded engine, and as a copy on Spark's executors.
import { EXIT, isSubmitError } from '../../errors/errors.ts';
import type { Udf } from '../../plan/expressions.ts';
import { toValue } from '../../plan/to_value.ts';
import type { Value } from '../../plan/values.ts';

/** A UDF without its function, as plain data. */
export type Signature = Omit<Udf, 'fn'>;

/** Calls the function for one row, and checks its result. What it throws has the message `[CLASS] text`. */
export function rowCaller({ name, parameters, result }: Signature, fn: Udf['fn']): (args: readonly Value[]) => Value {
  const strict = parameters.flatMap((parameter, at) => (parameter.nullable ? [] : [at]));
  return (args) => {
    for (const at of strict) if (args[at] === null) return null;
    let returned = false;
    try {
      const value = fn(...(args as never[]));
      returned = true;
      return toValue(value, result, 'its result');
    } catch (error) {
      const isBadData = !returned && isSubmitError(error) && error.exitCode === EXIT.badData;
      const reason = isSubmitError(error) ? error.message : String(error);
      throw new Error(`[${isBadData ? 'BAD_DATA' : 'FAILED_EXECUTE_UDF'}] The UDF ${name} failed: ${reason}`);
    }
  };
}
