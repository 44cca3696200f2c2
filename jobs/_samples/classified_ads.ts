import { concat, type Logger, type Session, struct, t, when } from 'job-submitter';
import { userBehaviour } from '../../ddl/user_behaviour.ts';
import { scatter } from './scatter.ts';

const HOUR = 3_600_000;

const behaviour = (session: Session, rows: number, salt: number) =>
  session.range(rows).select((c) => {
    const place = scatter(c.id, salt).mod(5);
    const address = when(place.eq(0), 'Storgata 1, 0155 OSLO, Norway')
      .when(place.eq(1), '  oslo ')
      .when(place.eq(2), '211 19 Malmö, Sweden')
      .when(place.eq(3), '3 rue Haute, 42000 SAINT-ÉTIENNE');
    return {
      user_id: concat(
        'user',
        scatter(c.id, salt + 1)
          .mod(BigInt(rows))
          .cast(t.string),
      ),
      event_type: when(c.id.mod(4).eq(3), 'Click').otherwise('View'),
      object_type: when(c.id.mod(5).eq(4), 'Listing').otherwise('ClassifiedAd'),
      object: struct({ location: struct({ address }) }),
    };
  });

/** Also fills the 12 hours after the window, which is the job's own window when it is triggered in an afternoon. */
export async function seed(session: Session, size: { rows: number; seed: number }, logger: Logger): Promise<void> {
  const { start, end } = session.context.window;
  const rows = Math.ceil(size.rows / 24);
  const absent: { start: Date; end: Date }[] = [];
  for (let at = start.getTime(); at < end.getTime() + 12 * HOUR; at += HOUR) {
    const window = { start: new Date(at), end: new Date(at + HOUR) };
    if (!(await session.exists(userBehaviour, { window }))) absent.push(window);
  }
  if (absent.length === 0) return logger.debug("The users' behaviour is there already");
  await session.writeAll((group) => {
    for (const window of absent) {
      const salt = size.seed + window.start.getTime() / 1000;
      // The first hour was delivered twice, and only its second delivery counts.
      for (const gen of window.start.getTime() === start.getTime() ? [9, 10] : [1]) {
        group.write(userBehaviour, behaviour(session, rows, salt + gen), { window, partition: { gen } });
      }
    }
  });
}
