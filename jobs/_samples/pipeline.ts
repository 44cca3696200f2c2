import { concat, type Logger, lit, type Session, t, when } from 'job-submitter';
import { pageViews } from '../../ddl/page_views.ts';
import { userPageviews } from '../../ddl/user_pageviews.ts';
import { type Integer, scatter } from './scatter.ts';

const VIEWS_PER_EMAIL = 10;

const emailOf = (user: Integer) => concat('user', user.cast(t.string), '@example.com');

export async function seed(session: Session, size: { rows: number; seed: number }, logger: Logger): Promise<void> {
  const emails = Math.ceil(size.rows / VIEWS_PER_EMAIL);
  const { start } = session.context.window;
  const salt = size.seed + Math.floor(start.getTime() / 1000);

  if (await session.exists(pageViews)) logger.debug('The page views are there already');
  else {
    const views = session.range(size.rows).select((c) => ({
      email: when(c.id.mod(1000).ne(999), emailOf(scatter(c.id, salt).mod(BigInt(emails)))),
      pages: when(c.id.mod(3).eq(0), 'home').when(c.id.mod(3).eq(1), 'search').otherwise('checkout'),
    }));
    await session.write(pageViews, views);
  }

  if (await session.exists(userPageviews, { window: 'previous' })) logger.debug('The history is there already');
  else {
    const daysBefore = (days: number) =>
      lit(new Date(start.getTime() - days * 86_400_000).toISOString().slice(0, 10)).cast(t.date);
    // Half of the emails have a past, and the others are new.
    const history = session.range(Math.ceil(emails / 2)).select((c) => ({
      email: emailOf(c.id.times(2)),
      page_view: scatter(c.id, salt).mod(100).plus(1),
      created_date: daysBefore(90),
      last_active: daysBefore(2),
    }));
    await session.write(userPageviews, history, { window: 'previous' });
  }
}
