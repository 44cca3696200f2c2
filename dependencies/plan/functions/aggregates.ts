import type { Expression } from '../expressions.ts';
import { constantOf } from '../literal.ts';
import {
  BIGINT,
  BOOLEAN,
  type DataType,
  DOUBLE,
  decimalType,
  INT,
  isIntegral,
  MAX_PRECISION,
  relaxed,
} from '../types.ts';
import { arrayOf } from './collections.ts';
import {
  anything,
  boolean,
  constant,
  double,
  int,
  number,
  of,
  ordered,
  type Parameter,
  type Signature,
  sameAsFirst,
  takes,
  takesMany,
  wrongValue,
} from './signature.ts';

function widened(type: DataType, digits: number, places: number): DataType {
  if (type.kind !== 'decimal') return DOUBLE;
  return decimalType(Math.min(type.precision + digits, MAX_PRECISION), Math.min(type.scale + places, MAX_PRECISION));
}

function within(parameter: Parameter, least: number, most: number, problem: string): Parameter {
  return (name, arg) => {
    const checked = constant(parameter)(name, arg);
    const value = Number(constantOf(checked));
    if (!(value >= least && value <= most)) throw wrongValue(name, `${problem}, not ${value}.`);
    return checked;
  };
}

const fraction = within(double, 0, 1, 'the fraction is from 0 to 1');
const positive = within(int, 1, Infinity, 'the number is 1 or more');

const total = takes([number], ({ type }: Expression) => (isIntegral(type) ? BIGINT : widened(type, 10, 0)), 'nullable');
const oneOfThem = takes([anything], sameAsFirst, 'nullable');
const statistic = takes([double], DOUBLE, 'nullable');
const relation = takes([double, double], DOUBLE, 'nullable');

export const AGGREGATES = {
  count: takesMany(0, anything, BIGINT, 'never'),
  count_distinct: takesMany(1, ordered, BIGINT, 'never'),
  count_if: takes([boolean], BIGINT, 'never'),
  approx_count_distinct: takes([ordered], BIGINT, 'never'),
  sum: total,
  sum_distinct: total,
  avg: takes([number], ({ type }) => widened(type, 4, 4), 'nullable'),
  min: takes([ordered], sameAsFirst, 'nullable'),
  max: takes([ordered], sameAsFirst, 'nullable'),
  min_by: takes([anything, ordered], sameAsFirst, 'nullable'),
  max_by: takes([anything, ordered], sameAsFirst, 'nullable'),
  first: oneOfThem,
  last: oneOfThem,
  first_not_null: oneOfThem,
  last_not_null: oneOfThem,
  bool_and: takes([boolean], BOOLEAN, 'nullable'),
  bool_or: takes([boolean], BOOLEAN, 'nullable'),
  collect_list: takes([anything], ({ type }) => arrayOf(type, false), 'never'),
  collect_set: takes([ordered], ({ type }) => arrayOf(type, false), 'never'),
  stddev_samp: statistic,
  stddev_pop: statistic,
  var_samp: statistic,
  var_pop: statistic,
  covar_samp: relation,
  covar_pop: relation,
  corr: relation,
  percentile: takes([double, fraction], DOUBLE, 'nullable'),
  percentile_approx: takes([number, fraction], sameAsFirst, 'nullable'),
} satisfies Record<string, Signature>;

const neighbour: Signature = (name, value, offset, fallback) => {
  const args = [value, constant(int)(name, offset), of(value.type)(name, fallback)];
  return { args, type: relaxed(value.type), nullable: value.nullable || fallback.nullable };
};

/** The functions that exist only over a window. */
export const RANKINGS = {
  row_number: takes([], INT),
  rank: takes([], INT),
  dense_rank: takes([], INT),
  percent_rank: takes([], DOUBLE),
  cume_dist: takes([], DOUBLE),
  ntile: takes([positive], INT),
  lag: neighbour,
  lead: neighbour,
  nth_value: takes([anything, positive], sameAsFirst, 'nullable'),
} satisfies Record<string, Signature>;
