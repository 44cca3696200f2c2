import { concat, type Logger, type Session, t, when } from 'job-submitter';
import { users } from '../../ddl/users.ts';

export async function seed(session: Session, size: { rows: number; seed: number }, logger: Logger): Promise<void> {
  if (await session.exists(users)) return logger.debug('The users are there already');
  const people = session.range(size.rows).select((c) => ({
    first_name: when(c.id.mod(3).eq(0), 'Ada').when(c.id.mod(3).eq(1), 'José').otherwise('Mei'),
    last_name: concat('Sample', c.id.cast(t.string)),
    age: c.id.plus(BigInt(size.seed)).times(37).mod(90).cast(t.int),
  }));
  await session.write(users, people);
}
