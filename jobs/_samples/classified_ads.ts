import { concat, defineDataset, type Logger, type Session, struct, type TimeWindow, t, when } from 'job-submitter';
import { userBehaviour } from '../../ddl/user_behaviour.ts';
import { scatter } from './scatter.ts';

const HOUR = 3_600_000;

const folder = { year: t.int, month: t.int, day: t.int, hour: t.int, gen: t.int };

/** The same dataset with its folders' keys as columns, so that one write fills many hours. */
const byFolder = defineDataset({
  name: userBehaviour.name,
  schema: { ...userBehaviour.schema, ...folder },
  partitionBy: { ...userBehaviour.partitionBy, gen: 'value' },
});

/** One for each hour, and two for the first: it was delivered again, and only `gen=10` counts. */
function deliveries({ start, end }: TimeWindow, timeZone: string) {
  return Array.from({ length: Math.ceil((end.getTime() - start.getTime()) / HOUR) + 1 }, (_, delivery) => {
    const time = new Date(start.getTime() + Math.max(0, delivery - 1) * HOUR).toLocaleString('sv', { timeZone });
    const [year, month, day, hour] = time.split(/\D/).map(Number);
    return { delivery, year, month, day, hour, gen: [9, 10][delivery] ?? 1 };
  });
}

const behaviour = (session: Session, rows: number, salt: number, folders: number) =>
  session.range(Math.max(rows, folders)).select((c) => {
    const place = scatter(c.id, salt).mod(5);
    const address = when(place.eq(0), 'Storgata 1, 0155 OSLO, Norway')
      .when(place.eq(1), '  oslo ')
      .when(place.eq(2), '211 19 Malmö, Sweden')
      .when(place.eq(3), '3 rue Haute, 42000 SAINT-ÉTIENNE');
    const user = scatter(c.id, salt + 1).mod(BigInt(Math.ceil(rows / 10)));
    const kind = scatter(c.id, salt + 2);
    return {
      delivery: c.id.mod(BigInt(folders)),
      user_id: concat('user', user.cast(t.string)),
      event_type: when(kind.mod(4).eq(3), 'Click').otherwise('View'),
      object_type: when(kind.mod(7).eq(6), 'Listing').otherwise('ClassifiedAd'),
      object: struct({ location: struct({ address }) }),
    };
  });

/** Also fills the 12 hours after the window, which is the job's own window when it is triggered in an afternoon. */
export async function seed(
  session: Session,
  size: { rows: number; seed: number; window: { timezone: string } },
  logger: Logger,
): Promise<void> {
  const { start, end } = session.context.window;
  for (let at = start.getTime(); at < end.getTime() + 12 * HOUR; at += 12 * HOUR) {
    const window = { start: new Date(at), end: new Date(at + 12 * HOUR) };
    if (await session.exists(userBehaviour, { window })) logger.debug("The users' behaviour is there already");
    else {
      const folders = deliveries(window, size.window.timezone);
      const rows = behaviour(session, Math.ceil(size.rows / 2), size.seed + at / 1000, folders.length)
        .join(session.createDataFrame(folders, { delivery: t.bigint, ...folder }), 'delivery')
        .drop('delivery');
      await session.write(byFolder, rows, { window });
    }
  }
}
