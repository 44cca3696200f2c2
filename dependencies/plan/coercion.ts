// Which types meet and convert, by the rules of Spark 4 in ANSI mode.
import {
  BIGINT,
  type ColumnType,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalType,
  type Field,
  isDatetime,
  isFloating,
  isIntegral,
  isNested,
  isNumeric,
  MAX_PRECISION,
} from './types.ts';

const WIDENING = ['tinyint', 'smallint', 'int', 'bigint', 'float', 'double', 'date', 'timestamp_ntz', 'timestamp'];
const INTEGER_DIGITS = { tinyint: 3, smallint: 5, int: 10, bigint: 20 } as const;

/** The decimal type that holds every value of an exact number type. */
export function asDecimal(type: DataType): DecimalType | undefined {
  if (type.kind === 'decimal') return type;
  return isIntegral(type) ? decimalType(INTEGER_DIGITS[type.kind], 0) : undefined;
}

function wider(a: DataType, b: DataType): DataType {
  return WIDENING.indexOf(a.kind) >= WIDENING.indexOf(b.kind) ? a : b;
}

function commonNumber(a: DataType, b: DataType): DataType {
  if (isIntegral(a) && isIntegral(b)) return wider(a, b);
  const [x, y] = [asDecimal(a), asDecimal(b)];
  if (!x || !y) return a.kind === b.kind ? a : DOUBLE;
  const whole = Math.max(x.precision - x.scale, y.precision - y.scale);
  const scale = Math.min(Math.max(x.scale, y.scale), MAX_PRECISION - whole);
  return decimalType(whole + scale, scale);
}

function commonWithText(other: DataType): DataType | undefined {
  if (isNested(other)) return undefined;
  return isIntegral(other) ? BIGINT : isNumeric(other) ? DOUBLE : other;
}

function commonColumn(a: ColumnType, b: ColumnType): ColumnType | undefined {
  const type = commonType(a.type, b.type);
  return type && { type, nullable: a.nullable || b.nullable };
}

function commonFields(a: readonly Field[], b: readonly Field[]): DataType | undefined {
  const fields = a.flatMap((field, at) => {
    const other = b[at];
    const common = other?.name.toLowerCase() === field.name.toLowerCase() && commonColumn(field, other);
    return common ? [{ name: field.name, ...common }] : [];
  });
  return fields.length === a.length && a.length === b.length ? { kind: 'struct', fields } : undefined;
}

/** The type in which values of two types are compared or combined, if there is one. */
export function commonType(a: DataType, b: DataType): DataType | undefined {
  if (a.kind === 'null') return b;
  if (b.kind === 'null') return a;
  if (isNumeric(a) && isNumeric(b)) return commonNumber(a, b);
  if (isDatetime(a) && isDatetime(b)) return wider(a, b);
  if (a.kind === 'string') return commonWithText(b);
  if (b.kind === 'string') return commonWithText(a);
  if (a.kind === 'array' && b.kind === 'array') {
    const element = commonColumn(a.element, b.element);
    return element && { kind: 'array', element };
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [commonType(a.key, b.key), commonColumn(a.value, b.value)];
    return key && value && { kind: 'map', key, value };
  }
  if (a.kind === 'struct' && b.kind === 'struct') return commonFields(a.fields, b.fields);
  return a.kind === b.kind ? a : undefined;
}

function partsPass(from: DataType, to: DataType, test: (from: DataType, to: DataType) => boolean): boolean {
  if (from.kind === 'array' && to.kind === 'array') return test(from.element.type, to.element.type);
  if (from.kind === 'map' && to.kind === 'map') return test(from.key, to.key) && test(from.value.type, to.value.type);
  if (from.kind !== 'struct' || to.kind !== 'struct') return from.kind === to.kind;
  return (
    from.fields.length === to.fields.length &&
    to.fields.every((field, at) => test(from.fields[at]?.type ?? field.type, field.type))
  );
}

/** Whether a value may go into a column of another type without a cast. It can still overflow there. */
export function canStoreAs(from: DataType, to: DataType): boolean {
  if (from.kind === 'null') return true;
  if (to.kind === 'string') return !isNested(from);
  return (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to)) || partsPass(from, to, canStoreAs);
}

/** Whether a cast exists. It can still fail on a value. */
export function canCast(from: DataType, to: DataType): boolean {
  if (from.kind === 'null' || to.kind === 'string') return true;
  if (from.kind === 'string') return !isNested(to) && to.kind !== 'null';
  const countsAsNumber = (type: DataType): boolean => type.kind === 'boolean' || type.kind === 'timestamp';
  if (isNumeric(from)) return isNumeric(to) || countsAsNumber(to);
  if (isNumeric(to)) return countsAsNumber(from);
  return (isDatetime(from) && isDatetime(to)) || partsPass(from, to, canCast);
}

/** Spark casts a float that is no finite number to a null decimal. */
export function castAddsNulls(from: DataType, to: DataType): boolean {
  return isFloating(from) && to.kind === 'decimal';
}
