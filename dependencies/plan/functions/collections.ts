import { QueryError } from '../../errors/errors.ts';
import { unknownName } from '../../errors/suggest.ts';
import type { Expression } from '../expressions.ts';
import { constantOf } from '../literal.ts';
import { type ColumnType, checkFieldNames, type DataType, type Field, INT } from '../types.ts';
import { NO_VALUE, type Signature, someNullable, takes, unify, wrongCount, wrongType } from './signature.ts';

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

export const COLLECTIONS = {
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
  map_entries: (name, map) =>
    takes([() => map], arrayOf({ kind: 'struct', fields: entryOf(name, map) }, false))(name, map),
} satisfies Record<string, Signature>;
