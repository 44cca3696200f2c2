import * as arrow from 'apache-arrow';
import { QueryError } from '../errors/errors.ts';
import type { ColumnType, DataType, Field, Schema } from '../plan/types.ts';

const MOST_DIGITS = 38;

/** The Arrow field that Spark uses for a column of this type. */
export function arrowField({ name, type, nullable }: Field): arrow.Field {
  return new arrow.Field(name, arrowType(type), nullable || type.kind === 'null');
}

function arrowType(type: DataType): arrow.DataType {
  switch (type.kind) {
    case 'null':
      return new arrow.Null();
    case 'boolean':
      return new arrow.Bool();
    case 'tinyint':
      return new arrow.Int8();
    case 'smallint':
      return new arrow.Int16();
    case 'int':
      return new arrow.Int32();
    case 'bigint':
      return new arrow.Int64();
    case 'float':
      return new arrow.Float32();
    case 'double':
      return new arrow.Float64();
    case 'string':
      return new arrow.Utf8();
    case 'binary':
      return new arrow.Binary();
    case 'date':
      return new arrow.DateDay();
    case 'timestamp':
      return new arrow.TimestampMicrosecond('UTC');
    case 'timestamp_ntz':
      return new arrow.TimestampMicrosecond();
    case 'decimal':
      return new arrow.Decimal(type.scale, type.precision, 128);
    case 'array':
      return new arrow.List(arrowField({ ...type.element, name: 'element' }));
    case 'map': {
      const key = new arrow.Field('key', arrowType(type.key), false);
      const entry = new arrow.Struct([key, arrowField({ ...type.value, name: 'value' })]);
      return new arrow.Map_(new arrow.Field('entries', entry, false));
    }
    case 'struct':
      return new arrow.Struct(type.fields.map(arrowField));
  }
}

/** Each Arrow type becomes the narrowest SQL type that holds all of its values. */
export function schemaOfArrow(fields: readonly arrow.Field[], parent = ''): Schema {
  return fields.map((field) => ({ name: field.name, ...columnType(field, parent + field.name) }));
}

function columnType(field: arrow.Field, path: string): ColumnType {
  const type = sqlType(field.type, path);
  return { type, nullable: field.nullable || type.kind === 'null' };
}

function sqlType(type: arrow.DataType, path: string): DataType {
  const is = arrow.DataType;
  if (is.isDictionary(type)) return sqlType(type.dictionary, path);
  if (is.isInt(type)) return integerType(type.isSigned ? type.bitWidth : type.bitWidth * 2);
  if (is.isFloat(type)) return { kind: type.precision === arrow.Precision.DOUBLE ? 'double' : 'float' };
  if (is.isTimestamp(type)) return { kind: type.timezone ? 'timestamp' : 'timestamp_ntz' };
  if (is.isDecimal(type) && type.precision <= MOST_DIGITS && type.scale >= 0 && type.scale <= type.precision) {
    return { kind: 'decimal', precision: type.precision, scale: type.scale };
  }
  const [child] = type.children ?? [];
  switch (type.typeId) {
    case arrow.Type.Null:
      return { kind: 'null' };
    case arrow.Type.Bool:
      return { kind: 'boolean' };
    case arrow.Type.Date:
      return { kind: 'date' };
    case arrow.Type.Utf8:
    case arrow.Type.LargeUtf8:
    case arrow.Type.Utf8View:
      return { kind: 'string' };
    case arrow.Type.Binary:
    case arrow.Type.LargeBinary:
    case arrow.Type.BinaryView:
    case arrow.Type.FixedSizeBinary:
      return { kind: 'binary' };
    case arrow.Type.Struct:
      return { kind: 'struct', fields: schemaOfArrow(type.children, `${path}.`) };
    case arrow.Type.List:
    case arrow.Type.LargeList:
    case arrow.Type.FixedSizeList:
      if (child) return { kind: 'array', element: columnType(child, path) };
      break;
    case arrow.Type.Map: {
      const [key, value]: arrow.Field[] = child?.type.children ?? [];
      if (key && value) return { kind: 'map', key: sqlType(key.type, path), value: columnType(value, path) };
    }
  }
  throw new QueryError(
    'UNSUPPORTED_ARROWTYPE',
    `Column '${path}' has the Arrow type ${type}, which no column type holds. Cast it to a string or a number first.`,
  );
}

function integerType(bits: number): DataType {
  if (bits > 64) return { kind: 'decimal', precision: 20, scale: 0 };
  if (bits > 32) return { kind: 'bigint' };
  if (bits > 16) return { kind: 'int' };
  return { kind: bits > 8 ? 'smallint' : 'tinyint' };
}
