export * from './config/public.ts';
export * from './datasets/public.ts';
export { BadDataError, QueryError, SubmitError, TryLaterError, UsageError } from './errors/errors.ts';
export * from './frame/public.ts';
export * from './frame/public_functions.ts';
export * from './frame/public_udf.ts';
export type { Logger } from './logs/logger.ts';
export type { Window } from './time/window.ts';
