// Fills Arrow's buffers, since its builders take timestamps as float milliseconds.
import * as arrow from 'apache-arrow';
import { daysOf, microsOf, unscaledOf } from '../plan/scalar_text.ts';
import type { DataType, Schema } from '../plan/types.ts';
import type { Tuple, Value } from '../plan/values.ts';
import { arrowField } from './schema.ts';

const ROWS_PER_BATCH = 65_536;

/** A table of rows that already fit their schema. */
export function toArrow(schema: Schema, rows: readonly Tuple[]): arrow.Table {
  const fields = schema.map(arrowField);
  const tableSchema = new arrow.Schema(fields);
  const batches = Array.from({ length: Math.max(1, Math.ceil(rows.length / ROWS_PER_BATCH)) }, (_, batch) => {
    const part = rows.slice(batch * ROWS_PER_BATCH, (batch + 1) * ROWS_PER_BATCH);
    const children = schema.map((field, column) =>
      encode(
        field.type,
        (fields[column] as arrow.Field).type,
        part.map((row) => row[column] ?? null),
      ),
    );
    const data = arrow.makeData({ type: new arrow.Struct(fields), length: part.length, nullCount: 0, children });
    return new arrow.RecordBatch(tableSchema, data);
  });
  return new arrow.Table(tableSchema, batches);
}

/** As `toArrow`, as an IPC stream. */
export function toIpc(schema: Schema, rows: readonly Tuple[]): Uint8Array {
  return arrow.tableToIPC(toArrow(schema, rows), 'stream');
}

function encode(type: DataType, target: arrow.DataType, values: readonly Value[]): arrow.Data {
  if (type.kind === 'null') return arrow.makeData({ type: new arrow.Null(), length: values.length });
  const present = values.map((value) => value !== null);
  const nulls = present.reduce((count, isPresent) => count + (isPresent ? 0 : 1), 0);
  const { offsets, data, children } = contents(type, target, values);
  const buffers = [offsets, data, bits(present)] as unknown as arrow.Data['buffers'];
  return new arrow.Data(target, 0, values.length, nulls, buffers, children);
}

interface Contents {
  readonly offsets?: Int32Array;
  readonly data?: ArrayBufferView;
  readonly children?: arrow.Data[];
}

function contents(type: DataType, target: arrow.DataType, values: readonly Value[]): Contents {
  /** A null still takes a slot, which holds `blank`. */
  const each = <From, To>(blank: To, convert: (value: From) => To): To[] =>
    values.map((value) => (value === null ? blank : convert(value as From)));
  const childType = (parent: arrow.DataType, index: number): arrow.DataType => parent.children[index]?.type;
  switch (type.kind) {
    case 'null':
      return {};
    case 'boolean':
      return { data: bits(each(false, Boolean)) };
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'float':
    case 'double':
      return { data: new target.ArrayType(each(0, Number)) };
    case 'bigint':
      return { data: new BigInt64Array(each<bigint, bigint>(0n, BigInt)) };
    case 'date':
      return { data: new Int32Array(each(0, daysOf)) };
    case 'timestamp':
    case 'timestamp_ntz':
      return { data: new BigInt64Array(each(0n, microsOf)) };
    case 'decimal': {
      const halves = each(0n, (text: string) => unscaledOf(text, type.scale)).flatMap((whole) => [whole, whole >> 64n]);
      return { data: new Uint32Array(new BigInt64Array(halves).buffer) };
    }
    case 'string':
    case 'binary': {
      const parts = each(new Uint8Array(), (value: string | Uint8Array): Uint8Array => {
        return typeof value === 'string' ? Buffer.from(value) : value;
      });
      return { offsets: offsetsOf(parts), data: new Uint8Array(Buffer.concat(parts)) };
    }
    case 'array': {
      const lists = each([], (list: readonly Value[]) => list);
      const elements = lists.flat();
      return { offsets: offsetsOf(lists), children: [encode(type.element.type, childType(target, 0), elements)] };
    }
    case 'map': {
      const maps = each([], (map: ReadonlyMap<Value, Value>) => [...map]);
      const entries = maps.flatMap((map) => map.map(([key, value]) => ({ key, value })));
      const fields = [
        { name: 'key', type: type.key, nullable: false },
        { ...type.value, name: 'value' },
      ];
      return {
        offsets: offsetsOf(maps),
        children: [encode({ kind: 'struct', fields }, childType(target, 0), entries)],
      };
    }
    case 'struct': {
      const children = type.fields.map(({ name, type: fieldType }, index) => {
        const column = each(null, (struct: Readonly<Record<string, Value>>) => struct[name] ?? null);
        return encode(fieldType, childType(target, index), column);
      });
      return { children };
    }
  }
}

function offsetsOf(parts: readonly { readonly length: number }[]): Int32Array {
  let end = 0;
  const offsets = new Int32Array(parts.length + 1);
  parts.forEach((part, index) => {
    end += part.length;
    offsets[index + 1] = end;
  });
  return offsets;
}

function bits(flags: readonly boolean[]): Uint8Array {
  return arrow.util.packBools(flags);
}
