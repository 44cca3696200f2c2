import type { ConfigOf } from '../config/public.ts';
import type { TimeArguments } from '../time/window.ts';

/** Which config a job gets in a test. Without a time, the window is the one that ends on 2024-01-02 at 00:00 UTC. */
export interface JobOptions<Schema = unknown> extends TimeArguments {
  /** By default the nearest folder upwards that has jobs/. */
  readonly project?: string;
  /** By default `test`, which need not have a file. */
  readonly env?: string;
  /** Laid over the environment's files. */
  readonly config?: Readonly<Record<string, unknown>>;
  /** As on the command line, such as `min_age=21`. */
  readonly overrides?: readonly string[];
  /** Environment variables for the config, besides those of the process, whose `SUBMIT_…` ones are left out. */
  readonly variables?: Readonly<Record<string, string>>;
  /** The job's module as the test imported it. It gives the config its type, and lets the runner see the job's code. */
  readonly module?: { readonly configSchema?: Schema; run(session: never, config: never, logger: never): unknown };
}

/**
 * The validated config that a job gets in the `test` environment.
 *
 * @example
 * const config = await testConfig<typeof configSchema>('adults', { config: { min_age: 21 } });
 */
export async function testConfig<Schema = unknown>(
  job: string,
  options: JobOptions<Schema> = {},
): Promise<ConfigOf<Schema>> {
  const { prepareJob } = await import('./prepared_job.ts');
  return (await prepareJob(job, options)).loaded.config as ConfigOf<Schema>;
}
