import 'job-submitter/vitest';
import { testFrame } from 'job-submitter/testing';
import { expect, test } from 'vitest';
import { pageViews } from './ddl/page_views.ts';
import { userPageviews } from './ddl/user_pageviews.ts';
import { countViews, transform } from './jobs/pipeline.ts';

const [FIRST, EARLIER, TODAY] = ['2020-01-01', '2020-07-04', '2020-07-21'];

test.each(Array.from({ length: 100 }, (_, at) => BigInt(at)))('adds views to a total of %s', async (before) => {
  const views = testFrame(pageViews, [
    { email: 'james', pages: 'home' },
    { email: 'james', pages: 'search' },
    { email: 'patricia', pages: 'home' },
    { email: null, pages: 'home' },
  ]);
  const history = testFrame(userPageviews, [
    { email: 'james', page_view: before, created_date: FIRST, last_active: EARLIER },
  ]);

  const totals = transform(countViews(views), history, TODAY);

  await expect(totals).toEqualFrame([
    { email: 'james', page_view: before + 2n, created_date: FIRST, last_active: TODAY },
    { email: 'patricia', page_view: 1n, created_date: TODAY, last_active: TODAY },
  ]);
});
