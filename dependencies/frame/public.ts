export type { UnknownShape } from '../plan/sql_types.ts';
export type { DataFrame } from './data_frame.ts';
export type { GroupedData } from './grouped_data.ts';
export { transforms } from './transforms.ts';
