import { QueryError } from '../../../errors/errors.ts';
import type { DataType, Field, PrimitiveKind } from '../../../plan/types.ts';
import type { RemoteField, RemoteType } from './messages.ts';

const KINDS: Readonly<Record<string, PrimitiveKind>> = {
  null: 'null',
  boolean: 'boolean',
  byte: 'tinyint',
  short: 'smallint',
  integer: 'int',
  long: 'bigint',
  float: 'float',
  double: 'double',
  string: 'string',
  char: 'string',
  var_char: 'string',
  binary: 'binary',
  date: 'date',
  timestamp: 'timestamp',
  timestamp_ntz: 'timestamp_ntz',
};

function typeOf({ kind = '', decimal, array, map, struct }: RemoteType, column: string): DataType {
  const inner = (type: RemoteType, nullable = false) => ({ type: typeOf(type, column), nullable });
  if (decimal) return { kind: 'decimal', precision: decimal.precision ?? 0, scale: decimal.scale ?? 0 };
  if (array) return { kind: 'array', element: inner(array.element_type, array.contains_null) };
  if (map)
    return { kind: 'map', key: typeOf(map.key_type, column), value: inner(map.value_type, map.value_contains_null) };
  if (struct) return { kind: 'struct', fields: (struct.fields ?? []).map((field) => fieldOfRemote(field, column)) };
  if (KINDS[kind]) return { kind: KINDS[kind] };
  throw new QueryError(
    'UNSUPPORTED_DATATYPE',
    `Column '${column}' holds a type of Spark's that a frame cannot, such as an interval or a variant. Cast it, for example to STRING.`,
  );
}

/** A field that Spark described. `column` names it in an error. */
export function fieldOfRemote({ name = '', data_type, nullable = false }: RemoteField, column = name): Field {
  return { name, type: typeOf(data_type, column), nullable };
}
