import type { ConfigSchema, ValuesOf } from './fields.ts';
import type { Settings } from './settings.ts';

/**
 * Declares a job's settings, in convict's field syntax.
 *
 * @example
 * export const configSchema = defineConfig({
 *   min_age: { doc: 'Youngest age that counts as adult', format: 'nat', default: 18 },
 * });
 */
export function defineConfig<const S extends ConfigSchema>(schema: S): S {
  return schema;
}

/**
 * The config that a job with this schema gets: its own keys and the built-in sections.
 *
 * @example
 * type Config = ConfigOf<typeof configSchema>;
 */
export type ConfigOf<S> = ValuesOf<S> & Settings;
