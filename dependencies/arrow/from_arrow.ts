// Reads Arrow's buffers, since its row objects turn microseconds into a float and drop a decimal's scale.
import * as arrow from 'apache-arrow';
import { BadDataError } from '../errors/errors.ts';
import { dateText, decimalText, timestampText } from '../plan/scalar_text.ts';
import type { Schema } from '../plan/types.ts';
import type { Tuple, Value } from '../plan/values.ts';
import { schemaOfArrow } from './schema.ts';

export interface Rows {
  readonly schema: Schema;
  readonly rows: readonly Tuple[];
}

type Read = (index: number) => Value;

const MS_PER_DAY = 86_400_000n;
const NANOS_PER_UNIT: Record<arrow.TimeUnit, bigint> = {
  [arrow.TimeUnit.SECOND]: 1_000_000_000n,
  [arrow.TimeUnit.MILLISECOND]: 1_000_000n,
  [arrow.TimeUnit.MICROSECOND]: 1000n,
  [arrow.TimeUnit.NANOSECOND]: 1n,
};

/** The schema and rows of a table. A value that its SQL type cannot hold exactly is an error. */
export function fromArrow(table: arrow.Table): Rows {
  const declared = schemaOfArrow(table.schema.fields);
  const rows = table.batches.flatMap(rowsOfBatch);
  // Arrow does not enforce a field's nullability, and a plan relies on it.
  const schema = declared.map((field, column) =>
    !field.nullable && rows.some((row) => row[column] === null) ? { ...field, nullable: true } : field,
  );
  return { schema, rows };
}

/** As `fromArrow`, for an IPC stream or file. */
export function fromIpc(bytes: Uint8Array): Rows {
  return fromArrow(arrow.tableFromIPC(bytes));
}

/** The rows of an IPC stream whose schema is known already. Its column names may repeat. */
export function rowsOfIpc(bytes: Uint8Array): Tuple[] {
  const reader = arrow.RecordBatchReader.from(bytes).open();
  schemaOfArrow(reader.schema.fields);
  return [...reader].flatMap(rowsOfBatch);
}

function rowsOfBatch(batch: arrow.RecordBatch): Tuple[] {
  const columns = batch.data.children.map((data, column) => reader(data, batch.schema.fields[column]?.name ?? ''));
  return Array.from({ length: batch.numRows }, (_, row) => columns.map((read) => read(row)));
}

function reader(data: arrow.Data, column: string): Read {
  const read = presentReader(data, column);
  return data.nullCount === 0 ? read : (index) => (data.getValid(index) ? read(index) : null);
}

function presentReader(data: arrow.Data, column: string): Read {
  const { type, values } = data;
  const is = arrow.DataType;
  if (is.isInt(type)) {
    if (type.isSigned || type.bitWidth < 32) return (index) => values[index];
    return type.bitWidth === 32 ? (index) => BigInt(values[index]) : (index) => String(values[index]);
  }
  if (is.isFloat(type)) {
    const half = type.precision === arrow.Precision.HALF;
    return half ? (index) => arrow.util.uint16ToFloat64(values[index]) : (index) => values[index];
  }
  if (is.isDecimal(type)) return decimalReader(values, type);
  if (is.isDate(type)) {
    if (type.unit === arrow.DateUnit.DAY) return (index) => dateText(values[index]);
    return (index) => dateText(Number(exactly(values[index], MS_PER_DAY, column, 'a date with a time of day')));
  }
  if (is.isTimestamp(type)) {
    const [nanos, zoned] = [NANOS_PER_UNIT[type.unit], Boolean(type.timezone)];
    return (index) => timestampText(exactly(values[index] * nanos, 1000n, column, 'a part of a microsecond'), zoned);
  }
  const children = data.children.map((child) => reader(child, column));
  const [child = () => null] = children;
  const start = (index: number): number => Number(data.valueOffsets[index]);
  switch (data.typeId) {
    case arrow.Type.Null:
      return () => null;
    case arrow.Type.Bool:
      return (index) => ((values[(data.offset + index) >> 3] >> ((data.offset + index) & 7)) & 1) === 1;
    case arrow.Type.Utf8:
    case arrow.Type.LargeUtf8: {
      const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
      return (index) => bytes.toString('utf8', start(index), start(index + 1));
    }
    case arrow.Type.Utf8View: {
      const bytes = bytesReader(data.clone(new arrow.BinaryView()));
      return (index) => Buffer.from(bytes(index)).toString();
    }
    case arrow.Type.List:
    case arrow.Type.LargeList:
      return (index) => range(start(index), start(index + 1), child);
    case arrow.Type.FixedSizeList:
      return (index) => range(index * data.stride, (index + 1) * data.stride, child);
    case arrow.Type.Map: {
      const [key = child, value = child] = data.children[0]?.children.map((part) => reader(part, column)) ?? [];
      return (index) => new Map(range(start(index), start(index + 1), (entry) => [key(entry), value(entry)] as const));
    }
    case arrow.Type.Struct: {
      const names = type.children.map((field) => field.name);
      return (index) => Object.fromEntries(children.map((read, field) => [names[field], read(index)]));
    }
    case arrow.Type.Dictionary: {
      const entries = data.dictionary?.data.flatMap((part) => range(0, part.length, reader(part, column))) ?? [];
      return (index) => entries[Number(values[index])] ?? null;
    }
    default:
      return bytesReader(data);
  }
}

function bytesReader(data: arrow.Data): (index: number) => Uint8Array {
  const vector = new arrow.Vector([data]);
  return (index) => new Uint8Array(vector.get(index));
}

function decimalReader(words: Uint32Array, { bitWidth, scale }: arrow.Decimal): Read {
  const stride = bitWidth / 32;
  return (index) => {
    const parts = words.subarray(index * stride, (index + 1) * stride);
    const bits = parts.reduceRight((high, word) => (high << 32n) | BigInt(word), 0n);
    return decimalText(BigInt.asIntN(bitWidth, bits), scale);
  };
}

function exactly(count: bigint, unit: bigint, column: string, excess: string): bigint {
  if (count % unit === 0n) return count / unit;
  throw new BadDataError(`Column '${column}' holds ${excess}, which would be lost. Truncate it first.`);
}

function range<T>(start: number, end: number, read: (index: number) => T): T[] {
  return Array.from({ length: end - start }, (_, offset) => read(start + offset));
}
