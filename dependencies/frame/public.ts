export type { DataFrame, GroupedData } from './data_frame.ts';
export { transforms } from './transforms.ts';
