import { literal } from '../../plan/build.ts';
import { parseType } from '../../plan/ddl.ts';
import {
  type ArrayOf,
  type Kind,
  type KindOf,
  type MapOf,
  type Shape,
  type SqlType,
  type StructOf,
  toSchema,
} from '../../plan/sql_types.ts';
import type { DataType } from '../../plan/types.ts';
import { apply, Column, type Result, toDataType } from '../column.ts';
import type { ColumnOf, TextOperand } from '../operand_types.ts';

/** JSON can leave out any value, whatever its type says. */
type Loose<K> =
  K extends ArrayOf<infer E>
    ? ArrayOf<SqlType<Loose<KindOf<E>>>>
    : K extends MapOf<infer Key, infer V>
      ? MapOf<Key, SqlType<Loose<KindOf<V>>>>
      : K extends StructOf<infer F>
        ? StructOf<{ [Name in keyof F]: SqlType<Loose<KindOf<F[Name]>>> }>
        : Extract<K, Kind>;
type Read<S> = S extends SqlType ? Loose<KindOf<S>> : S extends Shape ? Loose<StructOf<S>> : 'unknown';

function typeToRead(schema: SqlType | Shape | string): DataType {
  if (typeof schema === 'string' && /^\s*(array|map)\s*</i.test(schema)) return parseType(schema);
  if (typeof schema === 'object' && typeof schema.nullable === 'boolean')
    return toDataType(schema as SqlType, 'from_json');
  return { kind: 'struct', fields: toSchema(schema as Shape | string) };
}

/**
 * The value at a path in JSON text, as text; null if there is none.
 * @example get_json_object(c.payload, '$.items[0].name')
 */
export function get_json_object(json: TextOperand, path: string): Result<'string', null> {
  return apply('get_json_object', json, path);
}

/**
 * Reads JSON text as a struct, an array or a map. What does not fit its type becomes null.
 * @example from_json(c.payload, { id: t.bigint, tags: t.array(t.string) })
 */
export function from_json<S extends SqlType | Shape | string>(json: TextOperand, schema: S): Result<Read<S>, null> {
  return apply('from_json', json, new Column(literal(null, typeToRead(schema))));
}

/**
 * A struct, an array or a map as JSON text, without the fields that are null.
 * @example to_json(struct(c.id, c.name))
 */
export function to_json<A extends ColumnOf<StructOf | ArrayOf | MapOf>>(value: A): Result<'string', A> {
  return apply('to_json', value);
}
