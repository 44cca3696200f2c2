import { type DataFrame, type FrameOf, row_number, type Session, t, udf, Window } from 'job-submitter';
import { classifiedAds } from '../ddl/classified_ads.ts';
import { userBehaviour } from '../ddl/user_behaviour.ts';

type Text = typeof t.string;
type Behaviour = FrameOf<typeof userBehaviour, 'user_id'>;

const POSTCODE = /\b(?:[A-Z]{1,2}-)?\d{3} ?\d{1,2}\b/g;

/** The first part of an address that is no street with a number: `Storgata 1, 0155 OSLO, Norway` gives `Oslo`. */
export function cityOf(address: string): string | undefined {
  const parts = address.split(',').map((part) => part.replace(POSTCODE, '').replace(/\s+/g, ' ').trim());
  const city = parts.find((part) => /\p{L}/u.test(part) && !/\d/.test(part));
  return city?.toLowerCase().replace(/(?<![\p{L}\p{M}'])\p{L}/gu, (first) => first.toUpperCase());
}

const city = udf([t.string.notNull()], t.string, cityOf);

// A step that names only the columns that it needs keeps the others, and fits any frame that has them.

export const onlyViews = <S extends { event_type: Text }>(frame: DataFrame<S>) =>
  frame.filter((c) => c.event_type.eq('View'));

export const onlyClassifiedAds = <S extends { object_type: Text }>(frame: DataFrame<S>) =>
  frame.filter((c) => c.object_type.eq('ClassifiedAd'));

export const withAddress = (frame: Behaviour) =>
  frame.withColumn('address', (c) => c.object.getField('location').getField('address')).drop('object');

/** One row for each user and address, with a number from 1 for each address in place of the user's id. */
export const distinctViewers = (views: ReturnType<typeof withAddress>) =>
  views
    .distinct()
    .withColumn('viewer', (c) => row_number().over(Window.partitionBy(c.address).orderBy(c.user_id)))
    .drop('user_id');

export const withCity = <S extends { address: Text }>(frame: DataFrame<S>) =>
  frame.withColumn('city', (c) => city(c.address));

export const transform = (behaviour: Behaviour) =>
  behaviour
    .transform(onlyViews)
    .transform(onlyClassifiedAds)
    .transform(withAddress)
    .transform(distinctViewers)
    .transform(withCity);

export async function run(session: Session): Promise<void> {
  // The id is personal, so reading would drop it. It is needed to tell two users' views apart, and is not written.
  await session.write(classifiedAds, transform(session.read(userBehaviour, { reveal: ['user_id'] })));
}
