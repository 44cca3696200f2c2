import { constantOf, literal } from '../literal.ts';
import { BIGINT, INT, STRING } from '../types.ts';
import {
  binary,
  constant,
  int,
  ordered,
  type Parameter,
  type Signature,
  takes,
  takesMany,
  wrongValue,
} from './signature.ts';

const bits: Parameter = (name, arg) => {
  const size = Number(constantOf(constant(int)(name, arg))) || 256;
  if (![224, 256, 384, 512].includes(size)) throw wrongValue(name, `the size is 224, 256, 384 or 512, not ${size}.`);
  return literal(size);
};

export const HASHES = {
  md5: takes([binary], STRING),
  sha1: takes([binary], STRING),
  sha2: takes([binary, bits], STRING),
  crc32: takes([binary], BIGINT),
  hash: takesMany(1, ordered, INT, 'never'),
  xxhash64: takesMany(1, ordered, BIGINT, 'never'),
} satisfies Record<string, Signature>;
