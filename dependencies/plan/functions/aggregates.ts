import type { Expression } from '../expressions.ts';
import { BIGINT, type DataType, DOUBLE, decimalType, INT, isIntegral, MAX_PRECISION } from '../types.ts';
import { arrayOf } from './collections.ts';
import { anything, boolean, number, ordered, type Signature, sameAsFirst, takes, takesMany } from './signature.ts';

function widened(type: DataType, digits: number, places: number): DataType {
  if (type.kind !== 'decimal') return DOUBLE;
  return decimalType(Math.min(type.precision + digits, MAX_PRECISION), Math.min(type.scale + places, MAX_PRECISION));
}

const total = ({ type }: Expression): DataType => (isIntegral(type) ? BIGINT : widened(type, 10, 0));
const oneOfThem = takes([anything], sameAsFirst, 'nullable');

export const AGGREGATES = {
  count: takesMany(0, anything, BIGINT, 'never'),
  count_distinct: takesMany(1, ordered, BIGINT, 'never'),
  count_if: takes([boolean], BIGINT, 'never'),
  sum: takes([number], total, 'nullable'),
  avg: takes([number], ({ type }) => widened(type, 4, 4), 'nullable'),
  min: takes([ordered], sameAsFirst, 'nullable'),
  max: takes([ordered], sameAsFirst, 'nullable'),
  first: oneOfThem,
  last: oneOfThem,
  collect_list: takes([anything], ({ type }) => arrayOf(type, false), 'never'),
} satisfies Record<string, Signature>;

/** The functions that exist only over a window. */
export const RANKINGS = {
  row_number: takes([], INT),
  rank: takes([], INT),
  dense_rank: takes([], INT),
} satisfies Record<string, Signature>;
