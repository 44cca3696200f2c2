import { apply, type Result } from '../column.ts';
import type { BytesOperand, Operand } from '../operand_types.ts';

/**
 * The MD5 digest, in hexadecimal.
 * @example md5(c.email)
 */
export function md5<A extends BytesOperand>(value: A): Result<'string', A> {
  return apply('md5', value);
}

/**
 * The SHA-1 digest, in hexadecimal.
 * @example sha1(c.email)
 */
export function sha1<A extends BytesOperand>(value: A): Result<'string', A> {
  return apply('sha1', value);
}

/**
 * The SHA-2 digest, in hexadecimal.
 * @example sha2(c.email, 256)
 */
export function sha2<A extends BytesOperand>(value: A, bits: 0 | 224 | 256 | 384 | 512 = 256): Result<'string', A> {
  return apply('sha2', value, bits);
}

/**
 * The CRC-32 checksum.
 * @example crc32(c.body)
 */
export function crc32<A extends BytesOperand>(value: A): Result<'bigint', A> {
  return apply('crc32', value);
}

/**
 * Spark's 32-bit Murmur3 hash of the values, which depends on their types.
 * @example hash(c.user_id, c.day)
 */
export function hash(...values: Operand[]): Result<'int', never> {
  return apply('hash', ...values);
}

/**
 * Spark's 64-bit xxHash of the values, which depends on their types.
 * @example xxhash64(c.user_id, c.day)
 */
export function xxhash64(...values: Operand[]): Result<'bigint', never> {
  return apply('xxhash64', ...values);
}
