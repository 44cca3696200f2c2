export { type UserFunction, udf } from './udf.ts';
