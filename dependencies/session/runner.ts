import type { Engine } from '../engines/engine.ts';
import { QueryError } from '../errors/errors.ts';
import type { Runner } from '../frame/runner.ts';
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
    const replacement = replacements.get(node) ?? replace();
    replacements.set(node, replacement);
    return replacement;
  };

  const resolve = (plan: Relation, fillCaches = true): Promise<Relation> =>
    rewrite(plan, (node, original) => {
      if (node.kind === 'cache') return fillCaches ? once(original, () => engine.driver.cache(node.input)) : node.input;
      if (node.kind !== 'input') return node;
      const open = openers.get(node);
      if (!open) throw new QueryError(undefined, `The input '${node.label}' was read in another session.`);
      return once(node, async () => await resolve(await open()));
    });

  async function* rows(plan: Relation): AsyncIterable<readonly Tuple[]> {
    yield* engine.driver.rows(await resolve(plan));
  }

  return {
    defer(label, schema, open) {
      inputs += 1;
      const node: Relation = Object.freeze({ kind: 'input', id: inputs, label, schema });
      openers.set(node, open);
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
