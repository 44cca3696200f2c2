import { readParquet, Table, writeParquet } from 'parquet-wasm';
import { fromIpc } from '../../arrow/from_arrow.ts';
import { toIpc } from '../../arrow/to_arrow.ts';
import type { Codec } from './dataset_files.ts';

export const parquet: Codec = {
  encode: ({ schema, rows }) => writeParquet(Table.fromIPCStream(toIpc(schema, rows))),
  decode: (bytes) => fromIpc(readParquet(bytes).intoIPCStream()),
};
