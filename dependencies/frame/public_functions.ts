export { type InputRowOf, type RowOf, type Shape, type SqlType, t, type ValueOf } from '../plan/sql_types.ts';
export type { Column, Columns, NamedColumn, SortOrder } from './column.ts';
export * from './functions/aggregates.ts';
export * from './functions/conditional.ts';
export * from './functions/strings.ts';
export { Window, type WindowSpec } from './window_spec.ts';
