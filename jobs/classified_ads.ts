import { type DataFrame, type FrameOf, type Session, t, udf } from 'job-submitter';
import { classifiedAds } from '../ddl/classified_ads.ts';
import { userBehaviour } from '../ddl/user_behaviour.ts';

type Text = typeof t.string;

const POSTCODE = /\b(?:[A-Z]{1,2}-)?\d{3} ?\d{1,2}\b/g;

/** The first part of an address that is no street with a number: `Storgata 1, 0155 OSLO, Norway` gives `Oslo`. */
export function cityOf(address: string): string | undefined {
  const parts = address.split(',').map((part) => part.replace(POSTCODE, '').replace(/\s+/g, ' ').trim());
  const city = parts.find((part) => /\p{L}/u.test(part) && !/\d/.test(part));
  return city?.toLowerCase().replace(/(?<![\p{L}\p{M}'])\p{L}/gu, (first) => first.toUpperCase());
}

const city = udf([t.string.notNull()], t.string, cityOf);

// Each step names only the columns that it needs and keeps the others, so it fits any frame that has them.

export const onlyViews = <S extends { event_type: Text }>(frame: DataFrame<S>) =>
  frame.filter((c) => c.event_type.eq('View'));

export const onlyClassifiedAds = <S extends { object_type: Text }>(frame: DataFrame<S>) =>
  frame.filter((c) => c.object_type.eq('ClassifiedAd'));

export const withAddress = (frame: FrameOf<typeof userBehaviour>) =>
  frame.withColumn('address', (c) => c.object.getField('location').getField('address')).drop('object');

export const withCity = <S extends { address: Text }>(frame: DataFrame<S>) =>
  frame.withColumn('city', (c) => city(c.address));

export const transform = (behaviour: FrameOf<typeof userBehaviour>): FrameOf<typeof classifiedAds> =>
  behaviour.transform(onlyViews).transform(onlyClassifiedAds).transform(withAddress).distinct().transform(withCity);

export async function run(session: Session): Promise<void> {
  await session.write(classifiedAds, transform(session.read(userBehaviour)));
}
