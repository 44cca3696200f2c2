export { type Dataset, defineDataset } from './declaration.ts';
