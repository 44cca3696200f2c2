import { type ConfigOf, defineConfig, type Logger, type Session } from 'job-submitter';
import { seed as adults } from './_samples/adults.ts';
import { seed as classifiedAds } from './_samples/classified_ads.ts';
import { seed as enrichEvents } from './_samples/enrich_events.ts';
import { seed as pipeline } from './_samples/pipeline.ts';

export const configSchema = defineConfig({
  rows: { doc: 'How many rows each large input gets', format: 'positive_int', default: 1000 },
  seed: { doc: 'Another seed gives other rows', format: 'nat', default: 1 },
});

/** Makes the other jobs' inputs for the window, and leaves alone those that are there. */
export async function run(session: Session, config: ConfigOf<typeof configSchema>, logger: Logger): Promise<void> {
  for (const seed of [pipeline, enrichEvents, adults, classifiedAds]) await seed(session, config, logger);
}
