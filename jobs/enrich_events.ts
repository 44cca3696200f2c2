import { BadDataError, type FrameOf, type Session } from 'job-submitter';
import { ads } from '../ddl/ads.ts';
import { events, eventsInvalid, eventsJoined } from '../ddl/events.ts';

type Ads = FrameOf<typeof ads>;

/** Each event lands in exactly one of the two results. */
export function transform(allEvents: FrameOf<typeof events>, knownAds: Ads) {
  const names = knownAds.select((c) => ({ ad_id: c.id, name: c.name })).distinct();
  return {
    joined: allEvents.join(names, 'ad_id').select('ts', 'user_id', 'ad_id', 'name'),
    invalid: allEvents.join(names, 'ad_id', 'anti').select('ts', 'user_id', 'ad_id'),
  };
}

/** An ad with two names would double its events in the join. */
async function checkOneNameEach(knownAds: Ads): Promise<void> {
  const namesPerAd = knownAds.distinct().groupBy('id').count();
  const repeated = await namesPerAd.filter((c) => c.count.gt(1)).first();
  if (repeated) throw new BadDataError(`Ad ${repeated.id} has ${repeated.count} different names in the dataset 'ads'.`);
}

export async function run(session: Session): Promise<void> {
  const knownAds = session.read(ads).cache();
  await checkOneNameEach(knownAds);
  const { joined, invalid } = transform(session.read(events), knownAds);
  await session.writeAll((group) => {
    group.write(eventsJoined, joined);
    group.write(eventsInvalid, invalid);
  });
}
