import 'job-submitter/vitest';
import { t } from 'job-submitter';
import { blackBox } from 'job-submitter/testing';
import { expect, test } from 'vitest';
import { ads } from '../../ddl/ads.ts';
import { events, eventsInvalid, eventsJoined } from '../../ddl/events.ts';

const ARGUMENTS = ['--job', 'enrich_events', '--window-start', '2024-03-10', '--json'];
const today = { partition: { dt: '2024-03-10' } };
const ts = '2024-03-10T08:30:00.123456Z';

async function boxWithAds() {
  const box = blackBox();
  await box.given(ads, [{ id: 7, name: 'Bike' }]);
  return box;
}

test("a valid event gets its ad's name, an invalid one is set apart, and another day is left alone", async () => {
  const box = await boxWithAds();
  const yesterday = { partition: { dt: '2024-03-09' } };
  const [valid, invalid] = [7, 8].map((ad_id) => ({ ts, user_id: 1, ad_id }));
  await box.given(events, [valid, invalid], today);
  await box.given(events, [{ user_id: 2, ad_id: 7 }], yesterday);
  await box.given(eventsJoined, [{ user_id: 3, name: 'Boat' }], yesterday);

  const { exitCode, stderr, record } = await box.submit(ARGUMENTS);

  expect(exitCode, stderr).toBe(0);
  expect(record).toMatchObject({ env: 'test', outputs: [{ rows: 1 }, { rows: 1 }] });
  await expect(await box.read(eventsJoined, today)).toEqualFrame([{ ...valid, name: 'Bike' }]);
  await expect(await box.read(eventsInvalid)).toEqualFrame([invalid]);
  await expect(await box.read(eventsJoined, yesterday)).toEqualFrame([{ user_id: 3, name: 'Boat' }]);
  expect(await box.partitions(eventsInvalid)).toEqual(['dt=2024-03-10']);
});

test('an input with a new column and a narrower type gives the same output', async () => {
  const box = await boxWithAds();
  const schema = { device: t.string, ad_id: t.int, user_id: t.bigint, ts: t.timestamp };
  await box.given({ ...events, schema }, [{ device: 'phone', ad_id: 7, user_id: 1, ts }], today);

  const { exitCode, stderr } = await box.submit(ARGUMENTS);

  expect(exitCode, stderr).toBe(0);
  const joined = await box.read(eventsJoined);
  expect(joined).toHaveSchema(eventsJoined);
  await expect(joined).toEqualFrame([{ ts, user_id: 1, ad_id: 7, name: 'Bike' }]);
});

test('an input whose ids have become text is bad data, and nothing is written', async () => {
  const box = await boxWithAds();
  await box.given({ ...events, schema: { ...events.schema, ad_id: t.string } }, [{ ad_id: 'ad-7' }], today);

  const { exitCode, stderr } = await box.submit(ARGUMENTS);

  expect(exitCode).toBe(65);
  expect(stderr).toContain('ad_id');
  expect(await box.partitions(eventsJoined)).toEqual([]);
});
