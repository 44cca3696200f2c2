import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Tree } from '../../dependencies/config/compose/merge.ts';
import { ConfigError, Faults } from '../../dependencies/config/faults.ts';
import { composeTree } from '../../dependencies/config/load_config.ts';
import { leavesOf, nodeOf, plainOf } from '../../dependencies/config/nodes.ts';

const RUNS = { seed: 20_240_310, numRuns: 200 };
const key = fc.constantFrom('a', 'b', 'c', 'constructor', '__proto__');
const text = fc.string({ unit: fc.constantFrom(...'ab1 ,:=[]{}()\'"\\$.ü'), maxLength: 10 });
const inertText = text.filter((each) => !/\$\{|\{\{/.test(each));
const scalar = fc.oneof(fc.integer(), fc.boolean(), fc.constant(null), inertText);
const mapOf = (values) => fc.array(fc.tuple(key, values), { maxLength: 3 }).map(Object.fromEntries);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, scalar, fc.array(tie('value'), { maxLength: 3 }), mapOf(tie('value'))),
}));
const layers = fc.array(mapOf(value), { minLength: 1, maxLength: 4 });

// As JSON, a key named `constructor` cannot confuse the comparison.
const expectSame = (actual, expected) => {
  expect(JSON.stringify(actual)).toBe(JSON.stringify(expected));
};
const isMap = (each) => typeof each === 'object' && each !== null && !Array.isArray(each);
const quoted = (each: string) => `'${each.replace(/(\\*)('|$)/g, (_, run, end) => run + run + (end && "\\'"))}'`;

function composed(values, ...overrides: string[]) {
  const given = overrides.map((each) => ({ kind: 'override', text: each }));
  return plainOf(composeTree({ projectDir: '/no/project', variables: {}, values, overrides: given }).values);
}

describe('merging', () => {
  function merged(all) {
    const tree = new Tree(new Faults());
    for (const [at, layer] of all.entries()) tree.lay(nodeOf(layer, { place: String(at), role: 'shared' }));
    return tree.root;
  }
  function model(low, high) {
    if (!isMap(low) || !isMap(high)) return high;
    const entries = new Map(Object.entries(low));
    for (const [name, inner] of Object.entries(high)) entries.set(name, model(entries.get(name), inner));
    return Object.fromEntries(entries);
  }

  test('maps merge deeply, and all else replaces', () => {
    fc.assert(
      fc.property(layers, (all) => expectSame(plainOf(merged(all)), all.reduce(model))),
      RUNS,
    );
  });

  test('laying the last layer again changes nothing', () => {
    fc.assert(
      fc.property(layers, (all) => expectSame(plainOf(merged([...all, all.at(-1)])), plainOf(merged(all)))),
      RUNS,
    );
  });

  test('each value names a layer that holds it', () => {
    const property = fc.property(layers, (all) => {
      for (const [path, leaf] of leavesOf(merged(all))) {
        if (leaf.kind !== 'map')
          expectSame(
            path.reduce((at, name) => at[name], all[leaf.origin.place]),
            plainOf(leaf),
          );
      }
    });
    fc.assert(property, RUNS);
  });
});

describe('overrides', () => {
  function spelt(each): string {
    if (Array.isArray(each)) return `[${each.map(spelt).join(', ')}]`;
    if (isMap(each)) return `{${Object.entries(each).map(([name, inner]) => `${name}: ${spelt(inner)}`)}}`;
    return typeof each === 'string' ? quoted(each) : String(each);
  }

  test("any value reads back from Hydra's spelling", () => {
    fc.assert(
      fc.property(value, (each) => expectSame(composed({}, `+k=${spelt(each)}`).k, each)),
      RUNS,
    );
  });

  test('any JSON object reads back', () => {
    fc.assert(
      fc.property(mapOf(value), (each) => expectSame(composed({}, `+k=${JSON.stringify(each)}`).k, each)),
      RUNS,
    );
  });

  test('deleting a key undoes adding it', () => {
    const property = fc.property(mapOf(value), value, (base, each) =>
      expectSame(composed(base, `+k=${spelt(each)}`, '~k'), base),
    );
    fc.assert(property, RUNS);
  });

  test('any argument is either applied or refused as a fault', () => {
    const piece = fc.constantFrom(...'ab0.+~=:,[]{}\'"\\ @', '${', '${oc.select:', '${oc.decode:', 'a=', '+c=');
    const property = fc.property(fc.string({ unit: piece, maxLength: 12 }), (argument) => {
      try {
        composed({ a: { b: [1] }, b: '${a}' }, argument);
      } catch (error) {
        expect(error).toBeInstanceOf(ConfigError);
      }
    });
    fc.assert(property, { ...RUNS, numRuns: 1000 });
  });
});

describe('interpolation', () => {
  test('a reference gives the value with its type, however it is written', () => {
    const references = ['${m.v}', '${.v}', '${..m[v]}', '${m.${which}}', '${oc.select:m.v,0}', '${alias.v}'];
    const property = fc.property(value, fc.constantFrom(...references), (v, r) =>
      expectSame(composed({ m: { v, r }, which: 'v', alias: '${m}' }).m.r, v),
    );
    fc.assert(property, RUNS);
  });

  test('an escaped text comes out as it was, and is not interpolated again', () => {
    const property = fc.property(fc.array(inertText, { maxLength: 4 }), (parts) => {
      const original = parts.join('${');
      fc.pre(!original.includes('{{'));
      const a = original.replace(/(\\*)\$\{/g, (_, run) => `${run}${run}\\\${`);
      expect(composed({ a, b: '<${a}>' })).toEqual({ a: original, b: `<${original}>` });
    });
    fc.assert(property, RUNS);
  });

  test('references resolve exactly when they hold no circle', () => {
    const graph = fc.array(fc.array(fc.nat(4), { maxLength: 2 }), { minLength: 5, maxLength: 5 });
    const property = fc.property(graph, (edges) => {
      const expand = (at, open) =>
        open.includes(at) ? '!' : `(${edges[at].map((to) => expand(to, [...open, at])).join('')})`;
      const expected = edges.map((_, at) => expand(at, []));
      const l = edges.map((targets) => `(${targets.map((to) => `\${l[${to}]}`).join('')})`);
      if (expected.join().includes('!')) expect(() => composed({ l })).toThrow('in a circle');
      else expect(composed({ l }).l).toEqual(expected);
    });
    fc.assert(property, RUNS);
  });
});
