import type { ConfigOf } from '../config/public.ts';
import { UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { checkOptions } from '../frame/arguments.ts';
import type { DataFrame } from '../frame/data_frame.ts';
import type { Shape, UnknownShape } from '../plan/sql_types.ts';
import { schemaDifference } from './compare/assertions.ts';
import { pathOf } from './fixtures.ts';
import type { GivenColumns } from './given_rows.ts';
import type { JobOptions } from './job_config.ts';
import { type InMemory, openMemory } from './memory/in_memory.ts';
import { sharedFrame } from './test_frames.ts';

/** Named fixtures and config that many tests share. */
export interface TestBed {
  /** One of the frames under `data`. Given its columns, which must be the ones that it was read with, it is typed. */
  frame<S extends Shape = UnknownShape>(name: string, columns?: GivenColumns<S>): DataFrame<S>;
  /** As `testConfig`, with the test bed's config over the environment. */
  config<Schema = unknown>(job: string, options?: JobOptions<Schema>): Promise<ConfigOf<Schema>>;
  /** As `inMemory`, with the test bed's config over the environment. */
  inMemory(options?: JobOptions): InMemory;
}

/**
 * Reads a test bed, by default the project's `tests/test_bed.json`, `.yaml` or `.yml`, and all the files that it names.
 *
 * @example
 * const bed = await loadTestBed();
 * const visits = countViews(bed.frame('views', pageViews));
 */
export async function loadTestBed(file?: string | URL, options: { readonly project?: string } = {}): Promise<TestBed> {
  checkOptions(options, 'loadTestBed', ['project']);
  const { readTestBed } = await import('./test_bed_file.ts');
  const { project, data, values } = await readTestBed(file === undefined ? undefined : pathOf(file), options.project);
  return {
    frame<S extends Shape>(name: string, columns?: GivenColumns<S>) {
      const rows = data.get(name);
      if (!rows) throw new UsageError(`In the test bed: ${unknownName('frame', name, [...data.keys()])}`);
      const frame = sharedFrame<S>(rows);
      const difference = columns === undefined ? undefined : schemaDifference(frame, columns);
      if (difference) throw new UsageError(`The test bed reads '${name}' with another schema. ${difference}`);
      return frame;
    },
    async config<Schema>(job: string, own: JobOptions<Schema> = {}) {
      const { prepareJob } = await import('./prepared_job.ts');
      return (await prepareJob(job, { project, ...own }, values)).loaded.config as ConfigOf<Schema>;
    },
    inMemory: (own = {}) => openMemory({ project, ...own }, values),
  };
}
