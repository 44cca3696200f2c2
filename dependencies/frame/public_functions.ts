export { type InputRowOf, type RowOf, type Shape, type SqlType, t, type ValueOf } from '../plan/sql_types.ts';
