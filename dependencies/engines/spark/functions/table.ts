import type { FunctionName } from '../../../plan/functions/signatures.ts';
import { type Entry, infix, STANDARD_LOGIC, type Template, variablesOf, withCall } from '../../sql/function_table.ts';
import { identifier, stringSql, typeSql } from '../syntax.ts';

/** The functions that Spark's SQL has under the same name, with the same arguments. */
// biome-ignore format: many names a line
const SAME = [
  'isnan', 'greatest', 'least', 'nanvl', 'raise_error', 'try_divide', 'pmod', 'abs', 'round', 'bround', 'floor', 'ceil',
  'signum', 'sqrt', 'cbrt', 'exp', 'pow', 'ln', 'log10', 'log2', 'log', 'rand', 'sin', 'cos', 'tan', 'asin', 'acos',
  'atan', 'atan2', 'degrees', 'radians', 'concat', 'concat_ws', 'length', 'octet_length', 'upper', 'lower', 'initcap',
  'lpad', 'rpad', 'substring', 'left', 'substring_index', 'split_part', 'instr', 'locate', 'replace', 'translate',
  'right', 'repeat', 'reverse', 'contains', 'startswith', 'endswith', 'like', 'ilike', 'ascii', 'chr', 'levenshtein',
  'format_number', 'base64', 'unbase64', 'hex', 'unhex', 'url_encode', 'url_decode', 'uuid', 'rlike', 'regexp_extract',
  'regexp_extract_all', 'regexp_replace', 'regexp_count', 'split', 'year', 'quarter', 'month', 'dayofmonth',
  'dayofweek', 'weekday', 'dayofyear', 'weekofyear', 'hour', 'minute', 'second', 'date_add', 'date_sub', 'add_months',
  'datediff', 'months_between', 'last_day', 'next_day', 'trunc', 'date_trunc', 'make_date', 'date_format',
  'to_timestamp', 'try_to_timestamp', 'unix_timestamp', 'unix_millis', 'unix_micros', 'timestamp_millis',
  'timestamp_micros', 'from_utc_timestamp', 'to_utc_timestamp', 'current_timestamp', 'named_struct', 'array', 'size',
  'element_at', 'try_element_at', 'get', 'slice', 'array_contains', 'array_position', 'array_remove', 'array_append',
  'array_compact', 'array_distinct', 'array_union', 'array_intersect', 'array_except', 'arrays_overlap', 'array_join',
  'array_min', 'array_max', 'array_sort', 'sort_array', 'array_repeat', 'flatten', 'sequence', 'map_keys', 'map_values',
  'map_entries', 'map_contains_key', 'map_from_arrays', 'map_from_entries', 'map_concat', 'get_json_object', 'to_json',
  'md5', 'sha1', 'sha2', 'crc32', 'hash', 'xxhash64', 'count_if', 'approx_count_distinct', 'sum', 'avg', 'min', 'max',
  'min_by', 'max_by', 'first', 'last', 'bool_and', 'bool_or', 'collect_list', 'stddev_samp', 'stddev_pop', 'var_samp',
  'var_pop', 'covar_samp', 'covar_pop', 'corr', 'percentile', 'percentile_approx', 'row_number', 'rank', 'dense_rank',
  'percent_rank', 'cume_dist', 'ntile', 'lag', 'lead', 'nth_value',
] as const;

const same = Object.fromEntries(SAME.map((name) => [name, name])) as Record<(typeof SAME)[number], string>;

function trimmed(side: string): Template {
  return (text, characters) => `trim(${side} ${characters} FROM ${text})`;
}

function withLambda(name: string): Template {
  return (...args) => {
    const texts = args.map((arg) => {
      const [first, ...others] = variablesOf(arg);
      if (first === undefined) return arg;
      return `${others.length > 0 ? `(${[first, ...others].join(', ')})` : first} -> ${arg}`;
    });
    return `${name}(${texts.join(', ')})`;
  };
}

/** The unit is a keyword here, and is one of a few known words by now. */
function withUnit(name: string): Template {
  return (unit, a, b) => `${name}(${String(unit.value).toUpperCase()}, ${a}, ${b})`;
}

export const functions: Readonly<Record<FunctionName, Entry>> = {
  ...same,
  ...STANDARD_LOGIC,
  lt: infix('<'),
  le: infix('<='),
  gt: infix('>'),
  ge: infix('>='),
  bad_data: (message) => `raise_error(concat('[BAD_DATA] ', coalesce(${message}, '')))`,
  add: infix('+'),
  subtract: infix('-'),
  multiply: infix('*'),
  divide: infix('/'),
  mod: infix('%'),
  negate: 'negative',
  bitwise_and: infix('&'),
  bitwise_or: infix('|'),
  bitwise_xor: infix('^'),
  trim: trimmed('BOTH'),
  ltrim: trimmed('LEADING'),
  rtrim: trimmed('TRAILING'),
  timestamp_add: withUnit('timestampadd'),
  timestamp_diff: withUnit('timestampdiff'),
  get_field: (struct, name) => `(${struct}).${identifier(String(name.value))}`,
  get_item: (from, key) => `(${from})[${key}]`,
  create_map: 'map',
  transform: withLambda('transform'),
  filter: withLambda('filter'),
  exists: withLambda('`exists`'),
  forall: withLambda('forall'),
  aggregate: withLambda('aggregate'),
  map_filter: withLambda('map_filter'),
  transform_values: withLambda('transform_values'),
  from_json: (text, { type }) => `from_json(${text}, ${stringSql(typeSql(type))})`,
  count: withCall(({ over }, ...args) => `count(${args.length > 0 ? args.join(', ') : '*'})${over}`),
  count_distinct: (...args) => `count(DISTINCT ${args.join(', ')})`,
  sum_distinct: (a) => `sum(DISTINCT ${a})`,
  first_not_null: withCall(({ over }, a) => `first(${a}, true)${over}`),
  last_not_null: withCall(({ over }, a) => `last(${a}, true)${over}`),
  // Sorted, so that a second run gives the same array.
  collect_set: withCall(({ over }, a) => `sort_array(collect_set(${a})${over})`),
};
