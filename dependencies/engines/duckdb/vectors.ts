// Values in and out of DuckDB's vectors, without loss.
import {
  ARRAY,
  BIGINT,
  BLOB,
  BOOLEAN,
  blobValue,
  DATE,
  DECIMAL,
  DOUBLE,
  type DuckDBArrayValue,
  type DuckDBBlobValue,
  type DuckDBDataChunk,
  DuckDBDateValue,
  DuckDBDecimalValue,
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructType,
  DuckDBStructValue,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  type DuckDBType,
  type DuckDBValue,
  DuckDBVector,
  FLOAT,
  DuckDBTypeId as Id,
  INTEGER,
  LIST,
  MAP,
  SMALLINT,
  TIMESTAMP,
  TIMESTAMPTZ,
  TINYINT,
  VARCHAR,
} from '@duckdb/node-api';
import { QueryError } from '../../errors/errors.ts';
import { dateText, daysOf, decimalText, microsOf, timestampText, unscaledOf } from '../../plan/scalar_text.ts';
import type { DataType, PrimitiveKind } from '../../plan/types.ts';
import type { Tuple, Value } from '../../plan/values.ts';

const PRIMITIVES: Record<PrimitiveKind, DuckDBType> = {
  null: INTEGER,
  boolean: BOOLEAN,
  tinyint: TINYINT,
  smallint: SMALLINT,
  int: INTEGER,
  bigint: BIGINT,
  float: FLOAT,
  double: DOUBLE,
  string: VARCHAR,
  binary: BLOB,
  date: DATE,
  timestamp: TIMESTAMPTZ,
  timestamp_ntz: TIMESTAMP,
};

/** The type that holds one of ours. */
export function toDuckDbType(type: DataType): DuckDBType {
  switch (type.kind) {
    case 'decimal':
      return DECIMAL(type.precision, type.scale);
    case 'array':
      return LIST(toDuckDbType(type.element.type));
    case 'map':
      return MAP(toDuckDbType(type.key), toDuckDbType(type.value.type));
    case 'struct':
      return new DuckDBStructType(
        type.fields.map((field) => field.name),
        type.fields.map((field) => toDuckDbType(field.type)),
      );
    default:
      return PRIMITIVES[type.kind];
  }
}

const KINDS: Partial<Record<Id, PrimitiveKind>> = {
  [Id.SQLNULL]: 'null',
  [Id.BOOLEAN]: 'boolean',
  [Id.TINYINT]: 'tinyint',
  [Id.UTINYINT]: 'smallint',
  [Id.SMALLINT]: 'smallint',
  [Id.USMALLINT]: 'int',
  [Id.INTEGER]: 'int',
  [Id.UINTEGER]: 'bigint',
  [Id.BIGINT]: 'bigint',
  [Id.FLOAT]: 'float',
  [Id.DOUBLE]: 'double',
  [Id.VARCHAR]: 'string',
  [Id.UUID]: 'string',
  [Id.ENUM]: 'string',
  [Id.BLOB]: 'binary',
  [Id.DATE]: 'date',
  [Id.TIMESTAMP_TZ]: 'timestamp',
  [Id.TIMESTAMP]: 'timestamp_ntz',
  [Id.TIMESTAMP_S]: 'timestamp_ntz',
  [Id.TIMESTAMP_MS]: 'timestamp_ntz',
  [Id.TIMESTAMP_NS]: 'timestamp_ntz',
};

/** Our nearest type, to which a column of DuckDB's may still need a cast. `column` names it in an error. */
export function fromDuckDbType(type: DuckDBType, column: string): DataType {
  const inner = (nested: DuckDBType) => ({ type: fromDuckDbType(nested, column), nullable: true });
  switch (type.typeId) {
    case Id.DECIMAL:
      return { kind: 'decimal', precision: type.width, scale: type.scale };
    case Id.UBIGINT:
      return { kind: 'decimal', precision: 20, scale: 0 };
    case Id.HUGEINT:
    case Id.UHUGEINT:
      return { kind: 'decimal', precision: 38, scale: 0 };
    case Id.LIST:
    case Id.ARRAY:
      return { kind: 'array', element: inner(type.valueType) };
    case Id.MAP:
      return { kind: 'map', key: inner(type.keyType).type, value: inner(type.valueType) };
    case Id.STRUCT: {
      const fields = type.entryTypes.map((entry, at) => ({
        name: type.entryNames[at] || `col${at + 1}`,
        ...inner(entry),
      }));
      return { kind: 'struct', fields };
    }
  }
  const kind = KINDS[type.typeId];
  if (kind) return { kind };
  throw new QueryError(
    'UNSUPPORTED_DATATYPE',
    `Column '${column}' holds DuckDB's type ${type}, which a frame cannot. Cast it, for example to VARCHAR.`,
  );
}

/** A value of this type, as DuckDB's client takes it. */
export function toDuckDbValue(value: Value, type: DataType): DuckDBValue {
  if (value === null) return null;
  switch (type.kind) {
    case 'decimal':
      return new DuckDBDecimalValue(unscaledOf(value as string, type.scale), type.precision, type.scale);
    case 'binary':
      return blobValue(value as Uint8Array);
    case 'date':
      return new DuckDBDateValue(daysOf(value as string));
    case 'timestamp':
      return new DuckDBTimestampTZValue(microsOf(value as string));
    case 'timestamp_ntz':
      return new DuckDBTimestampValue(microsOf(value as string));
    case 'array':
      return new DuckDBListValue((value as Tuple).map((item) => toDuckDbValue(item, type.element.type)));
    case 'map':
      return new DuckDBMapValue(
        Array.from(value as ReadonlyMap<Value, Value>, ([key, item]) => ({
          key: toDuckDbValue(key, type.key),
          value: toDuckDbValue(item, type.value.type),
        })),
      );
    case 'struct': {
      const record = value as Readonly<Record<string, Value>>;
      const entries = type.fields.map(({ name, type }) => [name, toDuckDbValue(record[name] ?? null, type)]);
      return new DuckDBStructValue(Object.fromEntries(entries));
    }
    default:
      return value as DuckDBValue;
  }
}

/**
 * How to read a vector: as which type with the same layout, and what to make of each value that is not null. The
 * client's own reading drops a string's leading U+FEFF and a struct's field named `__proto__`.
 */
interface Reading {
  readonly as: DuckDBType;
  readonly read: (item: never) => Value;
}

const readWith = (reading: Reading, item: DuckDBValue | undefined): Value =>
  item === null || item === undefined ? null : reading.read(item as never);

function inRange(toText: () => string): string {
  try {
    return toText();
  } catch (cause) {
    const advice = 'Filter it out, or cast it to a string.';
    throw new QueryError('DATETIME_OVERFLOW', `A date or time is infinite or too distant to collect. ${advice}`, {
      cause,
    });
  }
}

function timestamps(toMicros: (ticks: bigint) => bigint, zoned = false): Reading {
  return { as: BIGINT, read: (ticks: bigint) => inRange(() => timestampText(toMicros(ticks), zoned)) };
}

function readingOf(type: DuckDBType): Reading {
  switch (type.typeId) {
    case Id.BOOLEAN:
    case Id.TINYINT:
    case Id.UTINYINT:
    case Id.SMALLINT:
    case Id.USMALLINT:
    case Id.INTEGER:
    case Id.BIGINT:
    case Id.FLOAT:
    case Id.DOUBLE:
      return { as: type, read: (item: Value) => item };
    case Id.UINTEGER:
      return { as: type, read: BigInt };
    case Id.VARCHAR:
      return { as: BLOB, read: ({ bytes }: DuckDBBlobValue) => (bytes as Buffer).toString() };
    case Id.BLOB:
      return { as: type, read: ({ bytes }: DuckDBBlobValue) => new Uint8Array(bytes) };
    case Id.DECIMAL:
      return { as: type, read: (item: DuckDBDecimalValue) => decimalText(item.value, item.scale) };
    case Id.DATE:
      return { as: INTEGER, read: (days: number) => inRange(() => dateText(days)) };
    case Id.TIMESTAMP:
    case Id.TIMESTAMP_TZ:
      return timestamps((micros) => micros, type.typeId === Id.TIMESTAMP_TZ);
    case Id.TIMESTAMP_S:
      return timestamps((seconds) => seconds * 1_000_000n);
    case Id.TIMESTAMP_MS:
      return timestamps((millis) => millis * 1000n);
    case Id.TIMESTAMP_NS:
      return timestamps((nanos) => nanos / 1000n);
    case Id.LIST:
    case Id.ARRAY: {
      const element = readingOf(type.valueType);
      return {
        as: type.typeId === Id.LIST ? LIST(element.as) : ARRAY(element.as, type.length),
        read: (list: DuckDBListValue | DuckDBArrayValue) => list.items.map((item) => readWith(element, item)),
      };
    }
    case Id.MAP: {
      const [key, value] = [readingOf(type.keyType), readingOf(type.valueType)];
      return {
        as: MAP(key.as, value.as),
        read: (map: DuckDBMapValue) =>
          new Map(map.entries.map((entry) => [readWith(key, entry.key), readWith(value, entry.value)])),
      };
    }
    case Id.STRUCT: {
      const fields = type.entryTypes.map(readingOf);
      return {
        as: new DuckDBStructType(
          fields.map((_, at) => `f${at}`),
          fields.map((field) => field.as),
        ),
        read: ({ entries }: DuckDBStructValue) =>
          Object.fromEntries(fields.map((field, at) => [type.entryNames[at], readWith(field, entries[`f${at}`])])),
      };
    }
    default:
      return { as: type, read: String };
  }
}

/** One column's values. A type that frames do not have, such as HUGEINT or INTERVAL, comes as its text. */
export function readVector(own: DuckDBVector, rowCount: number): Value[] {
  const reading = readingOf(own.type);
  const vector = reading.as === own.type ? own : DuckDBVector.create(handleOf(own), rowCount, reading.as);
  const values: Value[] = [];
  for (let at = 0; at < rowCount; at++) values.push(readWith(reading, vector.getItem(at)));
  return values;
}

export function readChunk(chunk: DuckDBDataChunk): Tuple[] {
  const { rowCount, columnCount } = chunk;
  const columns = Array.from({ length: columnCount }, (_, at) => readVector(chunk.getColumnVector(at), rowCount));
  return Array.from({ length: rowCount }, (_, at) => columns.map((values) => values[at] ?? null));
}

/** The client, whose version is pinned, keeps the native vector in a private field. */
function handleOf(vector: DuckDBVector): Parameters<typeof DuckDBVector.create>[0] {
  const isMap = vector.type.typeId === Id.MAP;
  return Reflect.get(isMap ? Reflect.get(vector, 'listVector') : vector, 'vector');
}
