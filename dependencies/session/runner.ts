import type { Engine } from '../engines/engine.ts';
import { QueryError } from '../errors/errors.ts';
import type { Runner } from '../frame/runner.ts';
import { narrowSources } from '../plan/narrowing.ts';
import { type Relation, rewrite } from '../plan/relations.ts';
import type { Tuple } from '../plan/values.ts';

interface RunnerOptions {
  readonly engine: Pick<Engine, 'driver'>;
  readonly track: Runner['track'];
}

/** Opens a plan's inputs and fills its caches, each once, and hands the plan to the engine. */
export function createRunner({ engine, track }: RunnerOptions): Runner {
  const openers = new WeakMap<Relation, () => Promise<Relation>>();
  const replacements = new WeakMap<Relation, Promise<Relation>>();
  let inputs = 0;

  const once = (node: Relation, replace: () => Promise<Relation>): Promise<Relation> => {
    const known = replacements.get(node);
    if (known) return known;
    const replacement = replace();
    replacements.set(node, replacement);
    // A failure is not kept, since an action may be run again once its input is repaired.
    replacement.catch(() => replacements.delete(node));
    return replacement;
  };

  const open = (plan: Relation, fillCaches = true): Promise<Relation> =>
    rewrite(plan, (node, original) => {
      if (node.kind === 'cache') {
        return fillCaches
          ? once(original, async () => engine.driver.cache(await narrowSources(node.input)))
          : node.input;
      }
      if (node.kind !== 'input' || node.narrow) return node;
      const opener = openers.get(node);
      if (!opener) throw new QueryError(undefined, `The input '${node.label}' was read in another session.`);
      return once(node, async () => await open(await opener()));
    });

  const resolve = async (plan: Relation, fillCaches = true): Promise<Relation> =>
    narrowSources(await open(plan, fillCaches));

  async function* rows(plan: Relation): AsyncIterable<readonly Tuple[]> {
    yield* engine.driver.rows(await resolve(plan));
  }

  return {
    defer(label, schema, opener) {
      inputs += 1;
      const node: Relation = Object.freeze({ kind: 'input', id: inputs, label, schema });
      openers.set(node, opener);
      return node;
    },
    resolve: (plan) => resolve(plan),
    rows,
    async collect(plan) {
      const batches: (readonly Tuple[])[] = [];
      for await (const batch of rows(plan)) batches.push(batch);
      return batches.flat();
    },
    explain: async (plan) => await engine.driver.explain(await resolve(plan, false)),
    track,
  };
}
