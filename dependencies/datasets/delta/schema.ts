import { type DataType, decimalType, type Field, type PrimitiveKind, type Schema } from '../../plan/types.ts';
import type { Metadata } from './actions.ts';

export type DeltaType =
  | string
  | { readonly type: 'struct'; readonly fields: readonly DeltaField[] }
  | { readonly type: 'array'; readonly elementType: DeltaType; readonly containsNull: boolean }
  | {
      readonly type: 'map';
      readonly keyType: DeltaType;
      readonly valueType: DeltaType;
      readonly valueContainsNull: boolean;
    };

export interface DeltaField {
  readonly name: string;
  readonly type: DeltaType;
  readonly nullable: boolean;
  readonly metadata?: Readonly<Record<string, unknown>>;
}

const DELTA_NAMES: Readonly<Record<PrimitiveKind, string>> = {
  null: 'void',
  boolean: 'boolean',
  tinyint: 'byte',
  smallint: 'short',
  int: 'integer',
  bigint: 'long',
  float: 'float',
  double: 'double',
  string: 'string',
  binary: 'binary',
  date: 'date',
  timestamp: 'timestamp',
  timestamp_ntz: 'timestamp_ntz',
};

const KINDS = new Map(Object.entries(DELTA_NAMES).map(([kind, name]) => [name, kind as PrimitiveKind]));

function toDeltaType(type: DataType): DeltaType {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'array':
      return { type: 'array', elementType: toDeltaType(type.element.type), containsNull: true };
    case 'map':
      return {
        type: 'map',
        keyType: toDeltaType(type.key),
        valueType: toDeltaType(type.value.type),
        valueContainsNull: true,
      };
    case 'struct':
      return { type: 'struct', fields: type.fields.map(toDeltaField) };
    default:
      return DELTA_NAMES[type.kind];
  }
}

/** Nullable, as Spark makes the columns of a table that a write creates. The declaration guards against nulls. */
export function toDeltaField({ name, type }: Field): DeltaField {
  return { name, type: toDeltaType(type), nullable: true, metadata: {} };
}

/** `undefined` for a type that frames do not have, such as `variant`. */
function fromDeltaType(type: DeltaType): DataType | undefined {
  if (typeof type === 'string') {
    const [, precision, scale] = /^decimal\((\d+),\s*(\d+)\)$/.exec(type) ?? [];
    if (precision) return decimalType(Number(precision), Number(scale));
    const kind = KINDS.get(type);
    return kind && { kind };
  }
  if (type.type === 'array') {
    const element = fromDeltaType(type.elementType);
    return element && { kind: 'array', element: { type: element, nullable: type.containsNull } };
  }
  if (type.type === 'map') {
    const [key, value] = [fromDeltaType(type.keyType), fromDeltaType(type.valueType)];
    return key && value && { kind: 'map', key, value: { type: value, nullable: type.valueContainsNull } };
  }
  if (type.type !== 'struct') return undefined;
  const fields = usableFields(type.fields);
  return fields.length === type.fields.length ? { kind: 'struct', fields } : undefined;
}

/** The fields whose types frames have. */
export function usableFields(fields: readonly DeltaField[]): Schema {
  return fields.flatMap(({ name, type, nullable }) => {
    const known = fromDeltaType(type);
    return known ? [{ name, type: known, nullable }] : [];
  });
}

export function fieldsOf(metadata: Pick<Metadata, 'schemaString'>): readonly DeltaField[] {
  return JSON.parse(metadata.schemaString).fields;
}

export function schemaString(fields: readonly DeltaField[]): string {
  return JSON.stringify({ type: 'struct', fields });
}

function fieldsWithin(type: DeltaType): DeltaField[] {
  if (typeof type === 'string') return [];
  if (type.type === 'array') return fieldsWithin(type.elementType);
  if (type.type === 'map') return [...fieldsWithin(type.keyType), ...fieldsWithin(type.valueType)];
  return type.type === 'struct' ? allFields(type.fields) : [];
}

/** The fields, and those nested in them. */
export function allFields(fields: readonly DeltaField[]): DeltaField[] {
  return fields.flatMap((field) => [field, ...fieldsWithin(field.type)]);
}
