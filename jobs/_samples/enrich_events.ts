import { concat, type Logger, type Session, t, timestamp_seconds } from 'job-submitter';
import { ads } from '../../ddl/ads.ts';
import { events } from '../../ddl/events.ts';
import { scatter } from './scatter.ts';

const ADS = 50;

export async function seed(session: Session, size: { rows: number; seed: number }, logger: Logger): Promise<void> {
  const { start, end } = session.context.window;
  const first = Math.floor(start.getTime() / 1000);
  const seconds = Math.floor(end.getTime() / 1000) - first;

  if (await session.exists(ads)) logger.debug('The ads are there already');
  else
    await session.write(
      ads,
      session.range(ADS).withColumn('name', (c) => concat('Ad ', c.id.cast(t.string))),
    );

  if (await session.exists(events)) logger.debug('The events are there already');
  else {
    const rows = session.range(size.rows).select((c) => ({
      ts: timestamp_seconds(scatter(c.id, size.seed).mod(BigInt(seconds)).plus(BigInt(first))),
      user_id: scatter(c.id, size.seed + first).mod(1000),
      // One in eleven names an ad that does not exist.
      ad_id: scatter(c.id, size.seed + first + 1).mod(BigInt(ADS + 5)),
    }));
    await session.write(events, rows);
  }
}
