import { QueryError } from '../../errors/errors.ts';
import { unknownName } from '../../errors/suggest.ts';
import { cast } from '../cast.ts';
import { commonType } from '../coercion.ts';
import { typeToDdl } from '../ddl.ts';
import type { Expression } from '../expressions.ts';
import { constantOf } from '../literal.ts';
import { BIGINT, BOOLEAN, type ColumnType, checkFieldNames, type DataType, type Field, INT, STRING } from '../types.ts';
import { integer } from './maths.ts';
import {
  anything,
  boolean,
  constant,
  int,
  NO_VALUE,
  of,
  ordered,
  type Parameter,
  type Resolved,
  type Signature,
  sameAsFirst,
  someNullable,
  string,
  takes,
  unify,
  wrongCount,
  wrongType,
} from './signature.ts';

export const arrayOf = (type: DataType, nullable: boolean): DataType => ({
  kind: 'array',
  element: { type, nullable },
});

export function elementOf(name: string, arg: Expression): ColumnType {
  if (arg.type.kind === 'array') return arg.type.element;
  throw wrongType(name, 'an array', arg);
}

export function entryOf(name: string, arg: Expression): readonly [key: Field, value: Field] {
  if (arg.type.kind !== 'map') throw wrongType(name, 'a map', arg);
  return [
    { name: 'key', type: arg.type.key, nullable: false },
    { name: 'value', ...arg.type.value },
  ];
}

const array: Parameter = (name, arg) => elementOf(name, arg) && arg;
const sortable: Parameter = (name, arg) => ordered(name, array(name, arg));
const elementType = (arg: Expression): DataType => elementOf('', arg).type;
const mapOf = (key: DataType, { type, nullable }: ColumnType): DataType => ({
  kind: 'map',
  key,
  value: { type, nullable },
});

/** The operands are each field's name, then its value. */
const namedStruct: Signature = (name, ...args) => {
  if (args.length === 0) throw wrongCount(name, 'at least one field');
  const fields = args.flatMap(({ type, nullable }, at) =>
    at % 2 === 1 ? [{ name: String(constantOf(args[at - 1] ?? NO_VALUE)), type, nullable }] : [],
  );
  checkFieldNames(fields.map((field) => field.name));
  return { args, type: { kind: 'struct', fields }, nullable: false };
};

const getField: Signature = (_, struct, key) => {
  if (struct.type.kind !== 'struct') throw wrongType('getField', 'a struct', struct);
  const wanted = String(constantOf(key));
  const names = struct.type.fields.map((field) => field.name);
  const field = struct.type.fields[names.indexOf(wanted)];
  if (!field) throw new QueryError('FIELD_NOT_FOUND', unknownName('field', wanted, names));
  return { args: [struct, key], type: field.type, nullable: struct.nullable || field.nullable };
};

/** An array and a value, with one type for the elements and the value. */
function withValue(name: string, list: Expression, value: Expression): [Expression, Expression] {
  const element = elementOf(name, list);
  const type = commonType(element.type, value.type);
  if (!type) throw wrongType(name, `a value like the array's elements, which are ${typeToDdl(element.type)}`, value);
  return [cast(list, arrayOf(type, element.nullable)), cast(value, type)];
}

function search(result: DataType | typeof sameAsFirst, nulls?: 'nullable'): Signature {
  return (name, list, value) => takes([sortable, anything], result, nulls)(name, ...withValue(name, list, value));
}

const setOperation: Signature = (name, a, b) => ({
  ...unify(name, [sortable(name, a), sortable(name, b)]),
  nullable: someNullable([a, b]),
});

/** An element of an array by its position, or the value of a map for a key. */
const lookUp: Signature = (name, from, key) => {
  if (from.type.kind === 'map')
    return takes([anything, of(from.type.key)], from.type.value.type, 'nullable')(name, from, key);
  if (from.type.kind !== 'array') throw wrongType(name, 'an array or a map', from);
  return takes([array, int], elementType, 'nullable')(name, from, integer(name, key));
};

const createMap: Signature = (name, ...given) => {
  if (given.length === 0 || given.length % 2 === 1) throw wrongCount('create_map', 'keys and values in pairs');
  const half = (parity: number): Expression[] => given.filter((_, at) => at % 2 === parity);
  const [keys, values] = [unify(name, half(0)), unify(name, half(1))];
  const args = keys.args.flatMap((key, at) => [ordered(name, key), values.args[at] ?? NO_VALUE]);
  return { args, type: mapOf(keys.type, { type: values.type, nullable: someNullable(values.args) }), nullable: false };
};

const ofMap = (map: Expression, type: DataType): Resolved => ({ args: [map], type, nullable: map.nullable });

export const ARRAYS = {
  named_struct: namedStruct,
  get_field: getField,
  array: (name, ...given) => {
    const { args, type } = unify(name, given);
    return { args, type: arrayOf(type, someNullable(args)), nullable: false };
  },
  size: (name, arg) => {
    if (arg.type.kind !== 'array' && arg.type.kind !== 'map') throw wrongType(name, 'an array or a map', arg);
    return { args: [arg], type: INT, nullable: arg.nullable };
  },
  get_item: lookUp,
  element_at: lookUp,
  try_element_at: lookUp,
  get: takes([array, int], elementType, 'nullable'),
  slice: takes([array, int, int], sameAsFirst),
  array_contains: search(BOOLEAN, 'nullable'),
  array_position: search(BIGINT),
  array_remove: search(sameAsFirst),
  array_append: (name, list, value) => {
    const args = withValue(name, list, value);
    return { args, type: arrayOf(args[1].type, true), nullable: list.nullable };
  },
  array_compact: takes([array], (list) => arrayOf(elementType(list), false)),
  array_distinct: takes([sortable], sameAsFirst),
  array_union: setOperation,
  array_intersect: setOperation,
  array_except: setOperation,
  arrays_overlap: (name, a, b) => ({ ...setOperation(name, a, b), type: BOOLEAN, nullable: true }),
  array_join: takes([of(arrayOf(STRING, true)), string], STRING),
  array_min: takes([sortable], elementType, 'nullable'),
  array_max: takes([sortable], elementType, 'nullable'),
  array_sort: takes([sortable], sameAsFirst),
  sort_array: takes([sortable, constant(boolean)], sameAsFirst),
  array_repeat: (name, value, count) => ({
    args: [value, int(name, count)],
    type: arrayOf(value.type, value.nullable),
    nullable: count.nullable,
  }),
  flatten: (name, lists) => {
    const inner = elementOf(name, lists);
    if (inner.type.kind !== 'array') throw wrongType(name, 'an array of arrays', lists);
    return { args: [lists], type: inner.type, nullable: lists.nullable || inner.nullable };
  },
  sequence: (name, ...given) => {
    const days = given.length === 2 && given.some((arg) => arg.type.kind === 'date');
    const bounds = given.map((arg) => (days ? of({ kind: 'date' })(name, arg) : integer(name, arg)));
    const { args, type } = unify(name, bounds);
    return { args, type: arrayOf(type, false), nullable: someNullable(args) };
  },
} satisfies Record<string, Signature>;

export const MAPS = {
  create_map: createMap,
  map_keys: (name, map) => ofMap(map, arrayOf(entryOf(name, map)[0].type, false)),
  map_values: (name, map) => ofMap(map, arrayOf(entryOf(name, map)[1].type, entryOf(name, map)[1].nullable)),
  map_entries: (name, map) => ofMap(map, arrayOf({ kind: 'struct', fields: entryOf(name, map) }, false)),
  map_contains_key: (name, map, key) => takes([anything, of(entryOf(name, map)[0].type)], BOOLEAN)(name, map, key),
  map_from_arrays: takes([sortable, array], (keys, values) => mapOf(elementType(keys), elementOf('', values))),
  map_from_entries: (name, entries) => {
    const entry = elementOf(name, entries);
    const [key, value, extra] = entry.type.kind === 'struct' ? entry.type.fields : [];
    if (!key || !value || extra) throw wrongType(name, 'an array of structs with two fields', entries);
    return { args: [entries], type: mapOf(key.type, value), nullable: entries.nullable || entry.nullable };
  },
  map_concat: (name, ...maps) => {
    if (maps.length === 0) throw wrongCount(name, 'at least one map');
    for (const map of maps) entryOf(name, map);
    return { ...unify(name, maps), nullable: someNullable(maps) };
  },
} satisfies Record<string, Signature>;

const test: Parameter = (name, lambda) => {
  if (lambda.type.kind !== 'boolean') throw wrongType(name, 'a function that gives a boolean', lambda);
  return lambda;
};

const overElements =
  (parameter: Parameter, result: (from: Expression, lambda: Expression) => DataType): Signature =>
  (name, from, lambda) => ({
    args: [from, parameter(name, lambda)],
    type: result(from, lambda),
    nullable: from.nullable,
  });

/** The last operand of each is a lambda, made for the elements of the first. */
export const HIGHER_ORDER = {
  transform: overElements(anything, (_, lambda) => arrayOf(lambda.type, lambda.nullable)),
  filter: overElements(test, sameAsFirst),
  exists: takes([array, test], BOOLEAN),
  forall: takes([array, test], BOOLEAN),
  aggregate: takes([array, anything, anything], (_, initial) => initial.type, 'nullable'),
  map_filter: overElements(test, sameAsFirst),
  transform_values: overElements(anything, (map, lambda) => mapOf(entryOf('', map)[0].type, lambda)),
} satisfies Record<string, Signature>;
