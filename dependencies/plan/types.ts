import { QueryError } from '../errors/errors.ts';

export type PrimitiveKind =
  | 'null'
  | 'boolean'
  | 'tinyint'
  | 'smallint'
  | 'int'
  | 'bigint'
  | 'float'
  | 'double'
  | 'string'
  | 'binary'
  | 'date'
  | 'timestamp'
  | 'timestamp_ntz';

/** A SQL type, with Spark's names. */
export type DataType =
  | { readonly kind: PrimitiveKind }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number }
  | { readonly kind: 'array'; readonly element: ColumnType }
  | { readonly kind: 'map'; readonly key: DataType; readonly value: ColumnType }
  | { readonly kind: 'struct'; readonly fields: Schema };

/** What a column or an expression holds. */
export interface ColumnType {
  readonly type: DataType;
  readonly nullable: boolean;
}

export interface Field extends ColumnType {
  readonly name: string;
}

/** A list and not a record, since a record reorders names such as `2024`. */
export type Schema = readonly Field[];

export type DecimalType = Extract<DataType, { kind: 'decimal' }>;

export const MAX_PRECISION = 38;

export const NULL: DataType = Object.freeze({ kind: 'null' });
export const BOOLEAN: DataType = Object.freeze({ kind: 'boolean' });
export const INT: DataType = Object.freeze({ kind: 'int' });
export const BIGINT: DataType = Object.freeze({ kind: 'bigint' });
export const DOUBLE: DataType = Object.freeze({ kind: 'double' });
export const STRING: DataType = Object.freeze({ kind: 'string' });
export const BINARY: DataType = Object.freeze({ kind: 'binary' });
export const DATE: DataType = Object.freeze({ kind: 'date' });
export const TIMESTAMP: DataType = Object.freeze({ kind: 'timestamp' });

/** The width of each integer type. */
export const INTEGER_BITS = { tinyint: 8, smallint: 16, int: 32, bigint: 64 } as const;

export function decimalType(precision: number, scale: number): DecimalType {
  const valid = Number.isInteger(precision) && Number.isInteger(scale) && scale >= 0 && scale <= precision;
  if (!valid || precision < 1 || precision > MAX_PRECISION) {
    throw new QueryError(
      'UNSUPPORTED_DATATYPE',
      `There is no decimal(${precision},${scale}): the precision is from 1 to 38, and the scale from 0 to the precision.`,
    );
  }
  return Object.freeze({ kind: 'decimal', precision, scale });
}

export function isIntegral(type: DataType): type is { kind: keyof typeof INTEGER_BITS } {
  return type.kind in INTEGER_BITS;
}

export function isFloating(type: DataType): boolean {
  return type.kind === 'float' || type.kind === 'double';
}

export function isNumeric(type: DataType): boolean {
  return isIntegral(type) || isFloating(type) || type.kind === 'decimal';
}

export function isDatetime(type: DataType): boolean {
  return type.kind === 'date' || type.kind === 'timestamp' || type.kind === 'timestamp_ntz';
}

export function isNested(type: DataType): boolean {
  return type.kind === 'array' || type.kind === 'map' || type.kind === 'struct';
}

/** Whether the type, or any type nested in it, passes the test. */
export function containsType(type: DataType, test: (type: DataType) => boolean): boolean {
  if (test(type)) return true;
  if (type.kind === 'array') return containsType(type.element.type, test);
  if (type.kind === 'map') return containsType(type.key, test) || containsType(type.value.type, test);
  return type.kind === 'struct' && type.fields.some((field) => containsType(field.type, test));
}

/** Whether an element or a field somewhere in the type can be null. */
export function hasInnerNulls(type: DataType): boolean {
  const parts = type.kind === 'array' ? [type.element] : type.kind === 'struct' ? type.fields : [];
  return parts.some((part) => part.nullable || hasInnerNulls(part.type));
}

/** Whether two types are the same. The nullability of nested values counts only when asked for. */
export function sameType(a: DataType, b: DataType, options: { readonly nullability?: boolean } = {}): boolean {
  const same = (x: ColumnType, y: ColumnType | undefined): boolean =>
    y !== undefined && sameType(x.type, y.type, options) && (!options.nullability || x.nullable === y.nullable);
  switch (a.kind) {
    case 'decimal':
      return b.kind === 'decimal' && a.precision === b.precision && a.scale === b.scale;
    case 'array':
      return b.kind === 'array' && same(a.element, b.element);
    case 'map':
      return b.kind === 'map' && sameType(a.key, b.key, options) && same(a.value, b.value);
    case 'struct':
      return (
        b.kind === 'struct' &&
        a.fields.length === b.fields.length &&
        a.fields.every((field, index) => field.name === b.fields[index]?.name && same(field, b.fields[index]))
      );
    default:
      return a.kind === b.kind;
  }
}

/** The type with every nested value allowed to be null. */
export function relaxed(type: DataType): DataType {
  const loose = (inner: ColumnType): ColumnType => ({ type: relaxed(inner.type), nullable: true });
  if (type.kind === 'array') return { kind: 'array', element: loose(type.element) };
  if (type.kind === 'map') return { kind: 'map', key: relaxed(type.key), value: loose(type.value) };
  if (type.kind !== 'struct') return type;
  return { kind: 'struct', fields: type.fields.map((field) => ({ name: field.name, ...loose(field) })) };
}

/** Both engines ignore case when they look up a name, so `id` and `ID` cannot stand side by side. */
export function checkFieldNames(names: readonly string[]): void {
  const seen = new Map<string, string>();
  for (const name of names) {
    if (name === '') throw new QueryError('INVALID_FIELD_NAME', 'A column or field needs a name that is not empty.');
    const earlier = seen.get(name.toLowerCase());
    if (earlier !== undefined) {
      const clash = earlier === name ? 'appears twice' : `differs from '${earlier}' only by case`;
      throw new QueryError('COLUMN_ALREADY_EXISTS', `The name '${name}' ${clash}. Rename one of the two.`);
    }
    seen.set(name.toLowerCase(), name);
  }
}
