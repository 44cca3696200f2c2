import { type ConfigOf, count, defineConfig, type FrameOf, type Session, sum } from 'job-submitter';
import { orders, sales } from '../ddl/sales.ts';

export const configSchema = defineConfig({
  min_amount: { doc: 'Smaller orders are left out', format: 'nat', default: 0 },
});

export const transform = (placed: FrameOf<typeof orders>, minAmount: number) =>
  placed
    .filter((c) => c.amount.gte(minAmount))
    .groupBy('product')
    .agg((c) => ({ orders: count(), revenue: sum(c.amount) }));

export async function run(session: Session, config: ConfigOf<typeof configSchema>): Promise<void> {
  await session.write(sales, transform(session.read(orders), config.min_amount));
}
