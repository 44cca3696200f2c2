// JavaScript cannot see the variables that a function closes over, but V8's inspector can. This opens no port.
import { Session } from 'node:inspector';

export type Variables = Readonly<Record<string, unknown>>;

export interface Closure {
  /** Identifies the file that defines the function. */
  readonly script: string;
  /** The variables of each enclosing scope as they are now, outermost first, without the globals. */
  readonly scopes: readonly Variables[];
}

interface Remote {
  readonly objectId?: string;
  readonly value?: { readonly scriptId?: string };
}

const HANDOVER = 'job-submitter.udf-handover';

/** Calls `work` with a function that looks into closures. It gives nothing for a native or a bound function. */
export function withClosures<T>(work: (closureOf: (fn: object) => Closure | undefined) => T): T {
  const session = new Session();
  // A session in the inspected thread answers before `post` returns.
  const post = <Result>(method: string, parameters: object): Result => {
    let outcome: { error: Error | null; result: unknown } | undefined;
    session.post(method, parameters, (error, result) => {
      outcome = { error, result };
    });
    if (!outcome || outcome.error) throw outcome?.error ?? new Error("Node's inspector did not answer");
    return outcome.result as Result;
  };
  const handover: { value?: unknown } = {};
  const place = `globalThis[Symbol.for('${HANDOVER}')].value`;

  const closureOf = (fn: object): Closure | undefined => {
    handover.value = fn;
    const { objectId } = post<{ result: Remote }>('Runtime.evaluate', { expression: place }).result;
    const { internalProperties = [] } = post<{ internalProperties?: { name: string; value: Remote }[] }>(
      'Runtime.getProperties',
      { objectId, ownProperties: true },
    );
    const internal = (name: string): Remote | undefined => internalProperties.find((one) => one.name === name)?.value;
    const [script, list] = [internal('[[FunctionLocation]]')?.value?.scriptId, internal('[[Scopes]]')?.objectId];
    if (script === undefined || list === undefined) return undefined;
    post('Runtime.callFunctionOn', { objectId: list, functionDeclaration: `function () { ${place} = this; }` });
    const scopes = Array.from(handover.value as ArrayLike<{ description: string; object: Variables }>);
    const local = scopes.filter(({ description }) => description !== 'Global');
    return { script, scopes: local.map(({ object }) => object).reverse() };
  };

  session.connect();
  Reflect.set(globalThis, Symbol.for(HANDOVER), handover);
  try {
    return work(closureOf);
  } finally {
    Reflect.deleteProperty(globalThis, Symbol.for(HANDOVER));
    session.disconnect();
  }
}
