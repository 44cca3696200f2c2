import { type Session, t, udf } from 'job-submitter';
import { addresses, cities } from '../ddl/benchmarks.ts';

const city = udf([t.string.notNull()], t.string, (address) => address.split(',')[1]?.trim().toLowerCase());

export async function run(session: Session): Promise<void> {
  await session.write(
    cities,
    session.read(addresses).select('id', (c) => ({ city: city(c.address) })),
  );
}
