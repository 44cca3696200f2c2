import * as crypto from 'node:crypto';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { runInThisContext } from 'node:vm';
import fc from 'fast-check';
import { distance } from 'fastest-levenshtein';
import { DateTime } from 'luxon';
import { describe, expect, test, vi } from 'vitest';
import { copyFunction } from '../../../dependencies/engines/udf/copy_function.ts';
import { parseType } from '../../../dependencies/plan/ddl.ts';

const copyOf = (fn) => runInThisContext(copyFunction(fn));

const SUFFIX = /\s+city$/i;
const ALIASES = new Map([['nyc', { name: 'New York' }]]);
const KEY = Symbol('key');
const isEven = (n) => n === 0 || isOdd(n - 1);
function isOdd(n) {
  return n !== 0 && isEven(n - 1);
}

class Shape {
  static made = [];
  constructor(size) {
    this.size = size;
  }
  grown() {
    return new Square(this.size + 1);
  }
  [KEY]() {
    return 'keyed';
  }
}
class Square extends Shape {
  static UNIT = new Square(1);
  get area() {
    return this.size ** 2;
  }
  grown() {
    return super.grown().area;
  }
}
class Vault {
  #secret = 7;
  open() {
    return this.#secret;
  }
}
function Old(n) {
  this.n = n;
}
Old.prototype.twice = function () {
  return this.n * 2;
};

let table: number[] | undefined;
const load = () => {
  table ??= [5, 6];
};
const once = (make) => {
  let made: unknown;
  return () => {
    made ??= make();
    return made;
  };
};
const [one, two] = [once(() => 1), once(() => 2)];
const counter = {
  count: 0,
  next() {
    this.count += 1;
    return this.count;
  },
};
const money = new Intl.NumberFormat('de-DE', { minimumFractionDigits: 2 });
const bytes = Buffer.from('abc');

describe('a copy gives what the function gives', () => {
  test.each([
    ['module constants', () => ALIASES.get('NYC City'.replace(SUFFIX, '').toLowerCase()).name, 'New York'],
    ['functions that call each other', () => [isEven(10), isOdd(10)], [true, false]],
    ['shorthand properties and shadowed names', () => ((bytes) => ({ bytes, SUFFIX }))(1), { bytes: 1, SUFFIX }],
    [
      'classes, their statics and instances',
      () => [Square.UNIT.grown(), Square.UNIT[KEY](), Square.made],
      [4, 'keyed', []],
    ],
    ['a class with private fields', () => new Vault().open(), 7],
    ['a method that is borrowed', () => Old.prototype.twice.call({ n: 3 }), 6],
    ['a constructor function', () => new Old(4).twice(), 8],
    ['a variable that one function sets for another', () => [load(), table[1]], [undefined, 6]],
    ['closures of one factory', () => [one(), two()], [1, 2]],
    ['an object that changes itself', () => [counter.count, counter.next(), counter.count], [0, 1, 1]],
    ['formatters and bytes', () => [money.format(1234.5), bytes.toString('hex')], ['1.234,50', '616263']],
    [
      "Node's modules",
      () => [createHash('md5').update('a').digest('hex').slice(0, 4), typeof crypto.hash, path.extname('a.b')],
      ['0cc1', 'function', '.b'],
    ],
    ["the project's modules", () => parseType('array<int>').element.type, { kind: 'int' }],
    [
      'npm packages',
      () => [distance('kitten', 'sitting'), DateTime.utc(2024, 1, 31).plus({ months: 1 }).toISODate()],
      [3, '2024-02-29'],
    ],
  ])('with %s', (_name, fn, expected) => {
    expect(copyOf(fn)()).toEqual(expected);
  });

  test('with any plain data', () => {
    const options = { withBigInt: true, withDate: true, withMap: true, withSet: true, withNullPrototype: true };
    const data = fc.anything({ ...options, withTypedArray: true, withSparseArray: true, stringUnit: 'binary' });
    const values = [...fc.sample(data, { seed: 1, numRuns: 300 }), JSON.parse('{"__proto__": 1}'), -0];
    expect(copyOf(() => values)()).toStrictEqual(values);
  });

  test('with data that holds itself', () => {
    const ring = { next: undefined };
    ring.next = [ring];
    expect(copyOf(() => ring.next[0] === ring)()).toBe(true);
  });
});

test('only the values that are named travel', () => {
  vi.stubEnv('UDF_REGION', 'north');
  vi.stubEnv('UDF_TOKEN', 'from-the-environment');
  const config = Object.freeze({ limits: { max: 3, key: 'nested-secret' }, password: 'top-secret' });

  const code = copyFunction(() => [config.limits.max.toFixed(1), process.env.UDF_REGION, process.env.UDF_UNSET]);
  vi.unstubAllEnvs();

  expect(code).not.toMatch(/secret|from-the-environment/);
  expect(runInThisContext(code)()).toEqual(['3.0', 'north', undefined]);
});

test('a copy changes nothing of the original', () => {
  const seen = [];
  expect(copyOf(() => seen.push(1))()).toBe(1);
  expect(seen).toEqual([]);
});

describe('what cannot be copied is refused by name', () => {
  const services = { cache: new WeakMap(), vault: new Vault(), pending: Promise.resolve(), hash: createHash('md5') };
  const bound = isOdd.bind(null);
  const helper = () => services.cache.has(services);
  const holder = {
    make() {
      return () => this;
    },
  };
  test.each([
    [() => helper(), 'it uses helper → services → cache, which is a WeakMap with hidden state'],
    [() => services.vault.open(), 'services → vault, which is a Vault with hidden state'],
    [() => services.pending, 'is a Promise'],
    [() => services.hash.digest(), 'is a Hash'],
    [() => bound(1), 'it uses bound, which is native, bound or'],
    [() => readFileSync('a'), 'readFileSync, which is from node:fs'],
    [() => process.cwd(), 'it uses process, which differs between machines'],
    [() => Object.keys(process.env), 'process → env, which differs between machines'],
    [holder.make(), 'it needs the `this` around it'],
  ])('%s', (fn, message) => {
    expect(() => copyFunction(fn)).toThrow(message);
  });
});
