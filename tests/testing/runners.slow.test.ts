import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runSubmit } from '../support/cli.ts';
import { checkout, tempFolder } from '../support/folders.ts';

/** A project with the example jobs, in which the built package is installed. */
function installed(files, ...tools) {
  const root = tempFolder(files);
  for (const folder of ['jobs', 'ddl', 'configs'])
    cpSync(join(checkout, folder), join(root, folder), { recursive: true });
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(checkout, join(root, 'node_modules/job-submitter'));
  for (const tool of tools) symlinkSync(join(checkout, 'node_modules', tool), join(root, 'node_modules', tool));
  return root;
}

const submitTest = (cwd) => runSubmit(['test'], { cwd, env: { FORCE_COLOR: '0' } });

const FEATURE = `Feature: The steps
  Scenario: passes with partitions
    Given the window starts at "2020-07-21"
    And a table "page_views" has data:
      | dt         | email |
      | 2020-07-20 | b     |
      | 2020-07-21 | a     |
    And the table "user_pageviews" has data:
      | email | page_view |
      | a     | 10        |
    When the job "pipeline" is started
    Then the job fails with the message "as_of=2020-07-21"
    Given the table "user_pageviews" has data:
      | as_of      | email | page_view |
      | 2020-07-21 | a     | 1         |
    When the job "pipeline" is started
    Then the job succeeds
    And the project's own step works
    And the table "user_pageviews" was written with data:
      | as_of      | email | page_view |
      | 2020-07-22 | a     | 2         |

  Scenario: fails for other rows
    Given a table "users" has data:
      | age |
      | 40  |
    When the job "adults" is started
    Then the table "adults" was written with data:
      | age |
      | 41  |

  Scenario: fails for a failure that no step expects
    Given the config value "min_age" is "old"
    When the job "adults" is started

  Scenario: fails for another message
    When the job "adults" is started
    Then the job fails with "disk full"

  Scenario: fails for a write
    Given a table "users" has data:
      | age |
    When the job "adults" is started
    Then the table "adults" was not written

  Scenario: fails for a misspelt table
    Given the table "usres" is absent
`;

describe('submit test', () => {
  it("runs features with the ready steps and the project's own, and fails those that should fail", async () => {
    const root = installed(
      {
        'package.json': '{"type": "module"}',
        'tests/adults.feature': readFileSync(join(checkout, 'tests/jobs/features/adults.feature')),
        'features/steps.feature': FEATURE,
        'features/own.ts': `import { Then } from '@cucumber/cucumber'; Then("the project's own step works", (): void => {});`,
      },
      '@cucumber',
    );

    const { code, stdout, stderr } = await submitTest(root);

    expect(stdout, stderr).toContain('9 scenarios (5 failed, 4 passed)');
    expect(stdout).not.toMatch(/Scenario: passes|adults\.feature/);
    expect(stdout).toMatch(/\| missing +\| 41 .*min_age.*It failed with: .*not supply.*was written.*mean 'users'/s);
    expect(code).toBe(1);
  });

  it("runs Node's own tests in a CommonJS project, whose processes then end by themselves", async () => {
    const root = installed({
      'package.json': '{}',
      'tests/adults.test.ts': `import { test } from 'node:test';
        import { assertFrameEqual, inMemory, table } from 'job-submitter/testing';
        import { adults } from '../ddl/adults.ts';
        import { users } from '../ddl/users.ts';
        test('in memory', async () => {
          const memory = inMemory().given(users, table('| age INT |\\n| 40 |').limit(1));
          await memory.run('adults');
          await assertFrameEqual(memory.read(adults), [{ age: 40 }]);
        });`,
    });

    const { code, stdout, stderr } = await submitTest(root);

    expect(stdout, stderr).toContain('pass 1');
    expect(code).toBe(0);
  });

  it('says how to install a runner that is missing', async () => {
    const { code, stderr } = await submitTest(installed({ 'tests/a.test.ts': '' }));
    expect([code, stderr]).toEqual([2, expect.stringContaining('npm install --save-dev vitest')]);
  });
});
