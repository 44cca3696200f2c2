import { type Session, sum } from 'job-submitter';
import { total } from '../ddl/benchmarks.ts';

/** Each step uses the result of the one before it. */
export async function run(session: Session, config: { size: number }): Promise<void> {
  let frame = session.range(1000);
  for (let step = 0; step < config.size; step += 2) {
    frame = frame.withColumn('id', (c) => c.id.plus(1)).filter((c) => c.id.gte(0));
  }
  await session.write(
    total,
    frame.agg((c) => ({ total: sum(c.id) })),
  );
}
