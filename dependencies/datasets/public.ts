export { type Dataset, defineDataset } from './declaration.ts';
export type { Check } from './writing/check_declaration.ts';
export type { MergeRule, WriteOptions } from './writing/options.ts';
export type { WriteResult } from './writing/write_group.ts';
