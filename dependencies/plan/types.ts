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
