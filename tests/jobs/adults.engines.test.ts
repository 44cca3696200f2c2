import 'job-submitter/vitest';
import { inMemory, table, testConfig, testFrame } from 'job-submitter/testing';
import { expect, test } from 'vitest';
import { adults } from '../../ddl/adults.ts';
import { users } from '../../ddl/users.ts';
import * as module from '../../jobs/adults.ts';

test('an adult is 18 or over', async () => {
  const people = testFrame(users, [{ age: 17 }, { age: 18 }, { age: null }], {
    defaults: { first_name: 'Ada', last_name: 'Lovelace' },
  });

  const found = module.transform(people, await testConfig('adults', { module }));

  expect(found).toHaveSchema(adults);
  await expect(found).toEqualFrame(table`
    | full_name STRING | age INT |
    | Ada Lovelace     | 18      |
  `);
});

test('a run replaces all adults, also where the users are in a database', async () => {
  const config = { min_age: 21, datasets: { users: { url: 'postgresql://127.0.0.1:1/shop' } } };
  const memory = inMemory()
    .given(adults, [{ full_name: 'Has Left', age: 50 }])
    .given(
      users,
      `| first_name | last_name | age |
       | Ada        | Lovelace  | 36  |
       | Tim        | Young     | 20  |`,
    );

  const { reads, writes } = await memory.run('adults', { module, config });

  expect(reads).toEqual([{ dataset: 'users', partitions: [], rows: 2 }]);
  expect(writes).toEqual([{ dataset: 'adults', mode: 'overwrite_window', partitions: [], rows: 1 }]);
  await expect(memory.read(adults)).toEqualFrame([{ full_name: 'Ada Lovelace', age: 36 }]);
});
