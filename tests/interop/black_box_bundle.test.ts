import 'job-submitter/vitest';
import { join } from 'node:path';
import { blackBox } from 'job-submitter/testing';
import { expect, it } from 'vitest';
import { adults } from '../../ddl/adults.ts';
import { users } from '../../ddl/users.ts';
import { runSubmit } from '../support/cli.ts';
import { tempFolder } from '../support/folders.ts';

it('runs a bundle as a black box', async () => {
  const bundle = join(tempFolder(), 'packages.zip');
  expect(await runSubmit(['bundle', '--job', 'adults', '--output', bundle])).toMatchObject({ code: 0 });
  const box = blackBox({ bundle, variables: { XDG_CACHE_HOME: tempFolder() } });
  await box.given(users, [{ first_name: 'Ada', last_name: 'Lovelace', age: 36 }]);

  const { exitCode, stderr, record } = await box.submit(['--job', 'adults', '--json']);

  expect(exitCode, stderr).toBe(0);
  expect(record.code.bundle_hash).toMatch(/^[0-9a-f]{64}$/);
  await expect(await box.read(adults)).toEqualFrame([{ full_name: 'Ada Lovelace', age: 36 }]);
});
