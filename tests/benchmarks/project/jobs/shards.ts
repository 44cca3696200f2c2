import { type Session, sum } from 'job-submitter';
import { numbers, total } from '../ddl/benchmarks.ts';

/** Writes this many partitions of ten rows, and reads them all back. */
export async function run(session: Session, config: { size: number }): Promise<void> {
  await session.write(
    numbers,
    session.range(config.size * 10).withColumn('shard', (c) => c.id.mod(config.size)),
  );
  await session.write(
    total,
    session.read(numbers).agg((c) => ({ total: sum(c.id) })),
  );
}
