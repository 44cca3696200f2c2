import { expect, test } from 'vitest';
import { classifiedAds } from '../../ddl/classified_ads.ts';
import { events, eventsInvalid, eventsJoined } from '../../ddl/events.ts';
import { userBehaviour } from '../../ddl/user_behaviour.ts';
import { submit } from '../../dependencies/index.ts';
import { seed } from '../../jobs/_samples/classified_ads.ts';
import { checkout, writeFiles } from '../support/folders.ts';
import { engineArguments, testSession } from '../support/session.ts';

const logs = { write: () => true };
const run = (job, root, windowStart) =>
  submit({
    job,
    project: checkout,
    windowStart,
    logs,
    overrides: [`storage.root=${root}`, ...engineArguments()],
  });

test('enrich_events puts each event in exactly one output', async () => {
  const { session, root } = await testSession({ engine: 'duckdb' });
  const rows = [1n, 2n, 3n, null].map((ad_id, user) => ({ ts: '2024-03-10T01:00:00Z', user_id: BigInt(user), ad_id }));
  await session.write(events, session.createDataFrame(rows, events.schema));
  writeFiles(root, { 'ads/a.jsonl': '{"id":1,"name":"Bike"}\n{"id":1,"name":"Bike"}\n{"id":2}\n' });

  expect(await run('enrich_events', root, '2024-03-10')).toMatchObject({ status: 'succeeded' });
  const stored = (dataset) => session.read(dataset).orderBy('user_id').collect();
  expect(await stored(eventsJoined)).toEqual([
    { ...rows[0], name: 'Bike' },
    { ...rows[1], name: null },
  ]);
  expect(await stored(eventsInvalid)).toEqual(rows.slice(2));

  writeFiles(root, { 'ads/b.jsonl': '{"id":1,"name":"Boat"}\n' });
  expect((await run('enrich_events', root, '2024-03-10')).exit_code).toBe(65);
});

test("classified_ads keeps the distinct views of each hour's latest delivery", async () => {
  const { session, root } = await testSession({ engine: 'duckdb', overrides: ['window.size=12h'] });
  await seed(session, { rows: 400, seed: 1, window: { timezone: 'UTC' } }, { debug: () => {} });

  const record = await run('classified_ads', root, '2024-03-10T00:00');
  expect(record).toMatchObject({ status: 'succeeded', outputs: [{ partitions: ['dt=2024-03-10/hour=0'] }] });

  const cities = new Map([
    ['Storgata 1, 0155 OSLO, Norway', 'Oslo'],
    ['  oslo ', 'Oslo'],
    ['211 19 Malmö, Sweden', 'Malmö'],
    ['3 rue Haute, 42000 SAINT-ÉTIENNE', 'Saint-Étienne'],
  ]);
  const everyDelivery = await (await session.readFile(userBehaviour.name)).collect();
  const views = everyDelivery
    .filter(
      (row) => row.hour < 12n && row.gen !== 9n && row.event_type === 'View' && row.object_type === 'ClassifiedAd',
    )
    .map(({ user_id, object: { location } }) => JSON.stringify([user_id, location.address]));
  const seen = new Map();
  const expected = [...new Set(views)].map((view) => {
    const [, address] = JSON.parse(view);
    seen.set(address, (seen.get(address) ?? 0) + 1);
    return ['View', 'ClassifiedAd', address, seen.get(address), cities.get(address)].join();
  });
  const written = await (await session.readFile(`${classifiedAds.name}/dt=2024-03-10/hour=0`)).collect();
  expect(written.map((row) => Object.values(row).join()).sort()).toEqual(expected.sort());
  expect(written.length).toBeLessThan(views.length);
});
