import {
  type ConfigOf,
  coalesce,
  count,
  defineConfig,
  type FrameOf,
  type Logger,
  lit,
  max,
  min,
  type Session,
  sum,
  t,
  trim,
} from 'job-submitter';
import { pageViews } from '../ddl/page_views.ts';
import { userPageviews } from '../ddl/user_pageviews.ts';

export const configSchema = defineConfig({
  first_run: { doc: 'Start from no totals, if there is no earlier snapshot at all', format: 'boolean', default: false },
  view_date: { doc: "The date of the window's views", format: 'date', default: '${window:start,%Y-%m-%d}' },
});

type Config = ConfigOf<typeof configSchema>;
type Totals = FrameOf<typeof userPageviews>;
type Visits = ReturnType<typeof countViews>;

export const countViews = (views: FrameOf<typeof pageViews>) =>
  views
    .groupBy('email')
    .agg(() => ({ page_view: count() }))
    .withColumn('is_known', (c) => trim(coalesce(c.email, '')).ne(''));

/** Missing history is an error, since a wrong path would otherwise reset every total. */
async function readHistory(session: Session, config: Config, logger: Logger): Promise<Totals> {
  const snapshots = config.first_run ? await session.partitions(userPageviews) : [];
  const startsEmpty = config.first_run && !snapshots.some(({ as_of }) => String(as_of) <= config.view_date);
  if (!startsEmpty && !(await session.exists(userPageviews, { window: 'previous' }))) {
    logger.warn(
      'Run the earlier windows first. Where there is no earlier snapshot at all, first_run=true starts empty.',
    );
  }
  return session.read(userPageviews, { window: 'previous', allowMissing: startsEmpty });
}

export async function extract(session: Session, config: Config, logger: Logger): Promise<[Visits, Totals]> {
  const history = await readHistory(session, config, logger);
  // The counts are kept, so that the log and the snapshot share one pass over the files.
  const visits = countViews(session.read(pageViews)).cache();
  const unknown = await visits
    .filter((c) => c.is_known.not())
    .agg((c) => ({ rows: sum(c.page_view) }))
    .first();
  if (unknown?.rows) logger.warn('Left out rows without an email', unknown);
  return [visits, history];
}

export function transform(visits: Visits, history: Totals, date: string): Totals {
  const day = lit(date).cast(t.date);
  return visits
    .filter((c) => c.is_known)
    .select('email', 'page_view', () => ({ created_date: day, last_active: day }))
    .unionByName(history)
    .groupBy('email')
    .agg((c) => ({ page_view: sum(c.page_view), created_date: min(c.created_date), last_active: max(c.last_active) }));
}

export async function load(session: Session, totals: Totals): Promise<void> {
  await session.write(userPageviews, totals);
}

export async function run(session: Session, config: Config, logger: Logger): Promise<void> {
  const [visits, history] = await extract(session, config, logger);
  await load(session, transform(visits, history, config.view_date));
}
