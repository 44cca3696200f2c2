import { type ConfigOf, concat, defineConfig, type FrameOf, type Session } from 'job-submitter';
import { adults } from '../ddl/adults.ts';
import { users } from '../ddl/users.ts';

export const configSchema = defineConfig({
  min_age: { doc: 'Youngest age that counts as adult', format: 'nat', default: 18 },
});

type Config = ConfigOf<typeof configSchema>;

export const transform = (people: FrameOf<typeof users>, config: Config) =>
  people
    .filter((c) => c.age.gte(config.min_age))
    .withColumn('full_name', (c) => concat(c.first_name, ' ', c.last_name))
    .select('full_name', 'age');

export async function run(session: Session, config: Config): Promise<void> {
  await session.write(adults, transform(session.read(users), config));
}
