import 'job-submitter/vitest';
import { t } from 'job-submitter';
import { inMemory, table, testFrame } from 'job-submitter/testing';
import { expect, test } from 'vitest';
import { classifiedAds } from '../../ddl/classified_ads.ts';
import { userBehaviour } from '../../ddl/user_behaviour.ts';
import * as module from '../../jobs/classified_ads.ts';

const at = (address) => ({ location: { address } });

test('onlyViews keeps the views', async () => {
  const events = testFrame({ event_type: t.string }, [{ event_type: 'View' }, { event_type: 'Click' }, {}]);

  await expect(module.onlyViews(events)).toEqualFrame([{ event_type: 'View' }]);
});

test('onlyClassifiedAds keeps the classified ads', async () => {
  const events = testFrame({ object_type: t.string }, [
    { object_type: 'ClassifiedAd' },
    { object_type: 'Article' },
    {},
  ]);

  await expect(module.onlyClassifiedAds(events)).toEqualFrame([{ object_type: 'ClassifiedAd' }]);
});

test('withAddress lifts the address out of the object', async () => {
  const events = testFrame(userBehaviour, [{ object: at('Oslo') }, { object: { location: null } }, {}]);

  await expect(module.withAddress(events)).toEqualFrame([{ address: 'Oslo' }, { address: null }, { address: null }]);
});

test("distinctViewers numbers each address's viewers, and drops their ids", async () => {
  const views = table`
    | user_id STRING | address STRING |
    | a              | Oslo           |
    | a              | Oslo           |
    | b              | Oslo           |
    | b              | Malmö          |
  `;

  await expect(module.distinctViewers(views)).toEqualFrame(`
    | address | viewer |
    | Oslo    | 1      |
    | Oslo    | 2      |
    | Malmö   | 1      |
  `);
});

test('withCity cleans a city from the address', async () => {
  const cities = table`
    | address STRING                   | city STRING   |
    | Storgata 1, 0155 OSLO, Norway    | Oslo          |
    | "  oslo "                        | Oslo          |
    | 3 rue Haute, 42000 SAINT-ÉTIENNE | Saint-Étienne |
    | Storgata 1                       |               |
    |                                  |               |
  `;

  await expect(module.withCity(cities.drop('city'))).toEqualFrame(cities, { key: 'address' });
});

test("a run takes each hour's latest delivery in its half of the day", async () => {
  const day = { year: 2024, month: 3, day: 10 };
  const memory = inMemory().given(
    userBehaviour,
    [
      { ...day, hour: 12, gen: 9, object: at('Replaced') },
      { ...day, hour: 12, gen: 10, object: at('Oslo') },
      { ...day, hour: 11, gen: 1, object: at('Too early') },
    ],
    { defaults: { user_id: 'a', event_type: 'View', object_type: 'ClassifiedAd' } },
  );

  const { writes } = await memory.run('classified_ads', { module, windowStart: '2024-03-10T12:00' });

  expect(writes).toMatchObject([{ partitions: ['dt=2024-03-10/hour=12'] }]);
  await expect(memory.read(classifiedAds).select('city', 'viewer')).toEqualFrame([{ city: 'Oslo', viewer: 1 }]);
});
