// DuckDB has neither Murmur3, XXH64 nor CRC-32, so they are written out here, on unsigned integers of twice their width.
import type { HASHES } from '../../../plan/functions/hashes.ts';
import { type DataType, isFloating } from '../../../plan/types.ts';
import type { FunctionTable, Template } from '../../sql/function_table.ts';
import { unscaled } from './decimals.ts';
import { bind, lambda2, long, mapList, refusal, type Sql } from './idioms.ts';
import { fieldOf } from './to_text.ts';

/** Arithmetic that wraps around at so many bits. */
function wrapping(bits: 32 | 64) {
  const type = bits === 32 ? 'UBIGINT' : 'UHUGEINT';
  const constant = (n: bigint | number): string => `${BigInt.asUintN(bits, BigInt(n))}::${type}`;
  const wrap = (sql: string): string => `((${sql}) & ${constant(-1)})`;
  return {
    type,
    constant,
    wrap,
    times: (a: Sql, n: bigint | number): string => wrap(`${a} * ${constant(n)}`),
    // Multiplying by this puts a copy of the value above it, from which the rotated bits are read.
    rotate: (a: Sql, by: number): string =>
      wrap(`(${a} * ${2n ** BigInt(bits) + 1n}::${type}) >> ${constant(bits - by)}`),
    shiftIn: (a: Sql, by: number): string => bind(a, (x) => `xor(${x}, ${x} >> ${constant(by)})`),
    /** The low `width` bits of a signed integer. */
    unsigned: (a: Sql, width: number): string =>
      `CAST(CAST(${a} AS HUGEINT) & ${2n ** BigInt(width) - 1n}::HUGEINT AS ${type})`,
    signed: (a: Sql): string =>
      `CAST(xor(${a}, ${constant(2n ** BigInt(bits - 1))}) AS HUGEINT) - ${2n ** BigInt(bits - 1)}`,
  };
}

/** `size` bytes of hex text from byte `at`, counted from 0, as a little-endian number. */
function wordAt(hex: Sql, at: string, size: number, type: string): string {
  const bytes = Array.from({ length: size }, (_, k) => `substring(${hex}, 2 * (${at}) + ${2 * (size - k) - 1}, 2)`);
  return `CAST(CAST('0x' || ${bytes.join(' || ')} AS UBIGINT) AS ${type})`;
}

/** Folds the words of `size` bytes that lie from byte `from` up to byte `to`. */
function fold(
  hex: Sql,
  [from, to, size]: readonly [string, string, number],
  type: string,
  seed: Sql,
  step: (state: string, word: string) => string,
): string {
  const words = mapList(`range(${from}, ${to}, ${size})`, (at) => wordAt(hex, at, size, type));
  return `list_reduce(list_prepend(${seed}, ${words}), ${lambda2(step)})`;
}

interface Hasher {
  readonly name: string;
  readonly math: ReturnType<typeof wrapping>;
  int(value: Sql, seed: Sql): string;
  long(value: Sql, seed: Sql): string;
  bytes(hex: Sql, size: string, seed: Sql): string;
}

function murmur3(): Hasher {
  const math = wrapping(32);
  const { times, rotate, shiftIn, constant, type } = math;
  const mix = (state: Sql, word: Sql): string =>
    math.wrap(
      `${rotate(`xor(${state}, ${times(rotate(times(word, 0xcc9e2d51), 15), 0x1b873593)})`, 13)} * ${constant(5)} + ${constant(0xe6546b64)}`,
    );
  const finish = (state: Sql, size: Sql): string =>
    shiftIn(
      times(shiftIn(times(shiftIn(`xor(${state}, CAST(${size} AS ${type}))`, 16), 0x85ebca6b), 13), 0xc2b2ae35),
      16,
    );
  return {
    name: 'hash',
    math,
    int: (value, seed) => finish(mix(seed, math.unsigned(value, 32)), '4'),
    long: (value, seed) => finish(mix(mix(seed, math.unsigned(value, 32)), math.unsigned(`${value} >> 32`, 32)), '8'),
    // Spark mixes in each of the last bytes as a signed int of its own, unlike the published algorithm.
    bytes: (hex, size, seed) => {
      const words = fold(hex, ['0', `${size} // 4 * 4`, 4], type, seed, mix);
      const signed = (byte: string): string =>
        `CASE WHEN ${byte} > 127 THEN ${byte} + ${constant(-256)} ELSE ${byte} END`;
      return finish(
        fold(hex, [`${size} // 4 * 4`, size, 1], type, words, (state, byte) => mix(state, signed(byte))),
        size,
      );
    },
  };
}

function xxh64(): Hasher {
  const [P1, P2, P3, P4, P5] = [
    0x9e3779b185ebca87n,
    0xc2b2ae3d27d4eb4fn,
    0x165667b19e3779f9n,
    0x85ebca77c2b2ae63n,
    0x27d4eb2f165667c5n,
  ] as const;
  const math = wrapping(64);
  const { times, rotate, shiftIn, constant, type, wrap } = math;
  const plus = (a: Sql, n: bigint): string => wrap(`${a} + ${constant(n)}`);
  const round = (state: Sql, word: Sql): string => times(rotate(wrap(`${state} + ${times(word, P2)}`), 31), P1);
  const mix8 = (state: Sql, word: Sql): string =>
    plus(times(rotate(`xor(${state}, ${round(constant(0), word)})`, 27), P1), P4);
  const mix4 = (state: Sql, word: Sql): string => plus(times(rotate(`xor(${state}, ${times(word, P1)})`, 23), P2), P3);
  const mix1 = (state: Sql, byte: Sql): string => times(rotate(`xor(${state}, ${times(byte, P5)})`, 11), P1);
  const finish = (state: Sql): string => shiftIn(times(shiftIn(times(shiftIn(state, 33), P2), 29), P3), 32);
  const stripes = (hex: Sql, size: string, seed: Sql): string => {
    const starts = `[${[P1 + P2, P2, 0n, -P1].map((n) => plus(seed, n)).join(', ')}]`;
    const lane = lambda2((start, k) => {
      const words = mapList(`range(8 * (${k} - 1), ${size} // 32 * 32, 32)`, (at) => wordAt(hex, at, 8, type));
      return `list_reduce(list_prepend(${start}, ${words}), ${lambda2(round)})`;
    });
    return bind(`list_transform(${starts}, ${lane})`, (lanes) => {
      const joined = wrap([1, 7, 12, 18].map((by, k) => rotate(`${lanes}[${k + 1}]`, by)).join(' + '));
      const merge = lambda2((state, each) => plus(times(`xor(${state}, ${round(constant(0), each)})`, P1), P4));
      return `list_reduce(list_prepend(${joined}, ${lanes}), ${merge})`;
    });
  };
  return {
    name: 'xxhash64',
    math,
    int: (value, seed) => finish(mix4(plus(seed, P5 + 4n), math.unsigned(value, 32))),
    long: (value, seed) => finish(mix8(plus(seed, P5 + 8n), math.unsigned(value, 64))),
    bytes: (hex, size, seed) => {
      const upTo = (multiple: number): string => `${size} // ${multiple} * ${multiple}`;
      const start = wrap(
        `CASE WHEN ${size} < 32 THEN ${plus(seed, P5)} ELSE ${stripes(hex, size, seed)} END + CAST(${size} AS ${type})`,
      );
      const eights = fold(hex, [upTo(32), upTo(8), 8], type, start, mix8);
      return finish(fold(hex, [upTo(4), size, 1], type, fold(hex, [upTo(8), upTo(4), 4], type, eights, mix4), mix1));
    },
  };
}

/** The bits of a float as an integer, with one zero and one NaN, as in Spark. */
function floatBits(value: Sql, type: DataType): string {
  const [whole, nan] = type.kind === 'float' ? ['INTEGER', 0x7fc00000n] : ['BIGINT', 0x7ff8000000000000n];
  return `CASE WHEN ${value} = 0 THEN 0 WHEN isnan(${value}) THEN ${nan} ELSE CAST(CAST(${value} AS BIT) AS ${whole}) END`;
}

function hashPresent(hasher: Hasher, value: string, type: DataType, seed: string): string {
  if (isFloating(type))
    return bind(floatBits(value, type), (bits) => hasher[type.kind === 'float' ? 'int' : 'long'](bits, seed));
  switch (type.kind) {
    case 'string':
    case 'binary':
      return bind(`hex(${value})`, (hex) => hasher.bytes(hex, `(strlen(${hex}) // 2)`, seed));
    case 'bigint':
      return hasher.long(value, seed);
    case 'timestamp':
    case 'timestamp_ntz':
      return hasher.long(`epoch_us(${value})`, seed);
    case 'date':
      return hasher.int(`(${value} - DATE '1970-01-01')`, seed);
    case 'decimal':
      if (type.precision > 18)
        throw refusal(`${hasher.name} of a decimal with more than 18 digits`, 'Cast it to a string.');
      return hasher.long(long(unscaled({ sql: value, type })), seed);
    case 'struct':
      return type.fields.reduce(
        (state, field) => hashInto(hasher, fieldOf(value, field.name), field.type, state),
        seed,
      );
    case 'array': {
      const step = lambda2((state, at) => hashInto(hasher, `${value}[${long(at)}]`, type.element.type, state));
      const places = `CAST(generate_series(1, len(${value})) AS ${hasher.math.type}[])`;
      return `list_reduce(list_prepend(${seed}, ${places}), ${step})`;
    }
    default:
      return hasher.int(value, seed);
  }
}

/** The hash so far, after one more value. A null leaves it as it is. */
function hashInto(hasher: Hasher, value: Sql, type: DataType, seed: string): string {
  return bind(`{v: ${value}, seed: ${seed}}`, (given) => {
    const present = hashPresent(hasher, `${given}.v`, type, `${given}.seed`);
    return `CASE WHEN ${given}.v IS NULL THEN ${given}.seed ELSE ${present} END`;
  });
}

function hashOf(make: () => Hasher, result: string): Template {
  return (...args) => {
    const hasher = make();
    const state = args.reduce((seed, arg) => hashInto(hasher, arg, arg.type, seed), hasher.math.constant(42));
    return `CAST(${hasher.math.signed(state)} AS ${result})`;
  };
}

const crc32: Template = (bytes) => {
  const entry = (byte: number): number =>
    Array.from({ length: 8 }).reduce<number>((crc) => (crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1) >>> 0, byte);
  // The usual table is linear in its index, so eight entries give all of it.
  const step = (crc: string, byte: string): string =>
    Array.from({ length: 8 }, (_, bit) => `((xor(${crc}, ${byte}) >> ${bit}) & 1) * ${entry(1 << bit)}`).reduce(
      (a, b) => `xor(${a}, ${b})`,
      `${crc} >> 8`,
    );
  return bind(`hex(${bytes})`, (hex) => {
    const crc = fold(hex, ['0', `strlen(${hex}) // 2`, 1], 'BIGINT', '4294967295', step);
    return `CASE WHEN ${hex} IS NOT NULL THEN xor(${crc}, 4294967295) END`;
  });
};

export const hashes: FunctionTable<typeof HASHES> = {
  md5: 'md5',
  sha1: 'sha1',
  sha2: (bytes, bits) => {
    if (bits.value !== 256) throw refusal(`sha2 with ${bits.value} bits`, 'Use 256.');
    return `sha256(${bytes})`;
  },
  crc32,
  hash: hashOf(murmur3, 'INTEGER'),
  xxhash64: hashOf(xxh64, 'BIGINT'),
};
