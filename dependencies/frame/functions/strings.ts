import type { ArrayOf } from '../../plan/sql_types.ts';
import { apply, type Result } from '../column.ts';
import type { KindIn, Operand } from '../operand_types.ts';

type Joined<K> = [K] extends [ArrayOf | 'binary' | 'unknown'] ? K : 'string';

/**
 * Joins texts, binaries or arrays; null if one of them is.
 * @example concat(c.first_name, ' ', c.last_name)
 */
export function concat<List extends Operand[]>(...parts: List): Result<Joined<KindIn<List[number]>>, List[number]> {
  return apply('concat', ...parts);
}
