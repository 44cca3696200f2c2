import { execFileSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { selectTests } from '../../dependencies/testing/affected/select_tests.ts';
import { runSubmit } from '../support/cli.ts';
import { tempFolder, writeFiles } from '../support/folders.ts';

const kit = (names) => `import { ${names} } from 'job-submitter/testing';`;
const dataset = (name) => `export const ${name} = defineDataset({ name: 'all_${name}' });`;

const FILES = {
  'README.md': '',
  'package-lock.json': '{}',
  'vitest.config.ts':
    "export default { test: { include: ['tests/**/*.test.ts'], setupFiles: ['./tests/set_up.ts'] } };",
  'jobs/clean.ts': "export { people } from '../ddl/people.ts'; import './_shared/names.js';",
  'jobs/daily/report.ts': "export { sales } from '../../ddl/sales.ts';",
  'jobs/untested.ts': '',
  'jobs/_shared/names.ts': '',
  'ddl/people.ts': dataset('people'),
  'ddl/sales.ts': dataset('sales'),
  'ddl/towns.ts': dataset('towns'),
  'configs/config.yaml': 'storage:\n  root: data/$' + '{run:env}',
  'configs/env/base.yaml': '',
  'configs/env/test.yaml': 'extends: base',
  'configs/env/prod.yaml': '',
  'configs/env/stage.yaml': '',
  'configs/jobs/clean/config.yaml': 'names: $' + '{run:project}/resources/names.csv',
  'configs/jobs/clean/prod.yaml': '',
  'configs/jobs/daily/report/config.yaml': '',
  'resources/names.csv': '',
  'tests/set_up.ts': '',
  'tests/test_bed.json': '{"data": {"a": {"file": "fixtures/towns.csv", "schema": "all_towns"}}}',
  'tests/fixtures/towns.csv': '',
  'tests/fixtures/people.csv': '',
  'tests/cases/one.csv': '',
  'tests/unit.test.ts': `${kit('readFixture')} import '../jobs/clean.ts'; readFixture('tests/fixtures/people.csv');`,
  'tests/memory.test.ts': `${kit('inMemory')} inMemory().run('clean');`,
  'tests/box.test.ts': `${kit('blackBox')} blackBox().submit('--job daily.report --env prod'.split(' '));`,
  'tests/bed.test.ts': `${kit('loadTestBed')} loadTestBed();`,
  'tests/cases.test.ts': 'export const read = (name) => readFixture(`tests/cases/case_$' + '{name}.csv`);',
  'features/steps.ts': '',
  'features/clean.feature': 'Feature: report\n  Scenario: a\n    When the job "clean" is started',
};

const top = realpathSync(mkdtempSync(join(tmpdir(), 'submit-test-')));
const root = join(top, 'my project');
const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false', 'core.hooksPath=none'];
const git = (...args) => execFileSync('git', [...settings.flatMap((each) => ['-c', each]), ...args], { cwd: top });
const commit = () => git('add', '-A') && git('commit', '-qm', 'Change');
const change = (path) => writeFiles(root, { [path]: `${FILES[path] ?? ''}\n` });
const chosen = (ref = 'HEAD') => {
  const { everything, tests } = selectTests(root, ref);
  return everything ? 'all' : tests.map(({ file }) => /(\w+)\.(test|feature)/.exec(file)[1]).join(' ');
};

beforeAll(() => {
  writeFiles(root, FILES);
  git('init', '-q');
  commit();
  git('tag', 'start');
});
afterEach(() => git('reset', '-q', '--hard', 'start') && git('clean', '-qfd'));
afterAll(() => rmSync(top, { recursive: true }));

describe('the affected tests', () => {
  it.each([
    ['tests/fixtures/people.csv', 'unit'],
    ['tests/fixtures/towns.csv', 'bed'],
    ['tests/cases/case_new.csv', 'cases'],
    ['tests/test_bed.json', 'bed'],
    ['configs/config.yaml', 'clean box memory'],
    ['configs/env/base.yaml', 'clean box memory'],
    ['configs/env/prod.yaml', 'box'],
    ['configs/env/stage.yaml', ''],
    ['configs/jobs/clean/config.yaml', 'clean memory'],
    ['configs/jobs/clean/prod.yaml', ''],
    ['configs/jobs/daily/report/test.yaml', 'box'],
    ['resources/names.csv', 'clean memory'],
    ['ddl/people.ts', 'clean memory unit'],
    ['ddl/sales.ts', 'box'],
    ['ddl/towns.ts', 'bed'],
    ['jobs/daily/report.ts', 'box'],
    ['jobs/_shared/names.ts', 'clean memory unit'],
    ['jobs/untested.ts', ''],
    ['features/clean.feature', 'clean'],
    ['features/steps.ts', 'clean'],
    ['tests/new.test.ts', 'new'],
    ['README.md', ''],
    ['../other/file.txt', ''],
    ['package-lock.json', 'all'],
    ['../yarn.lock', 'all'],
    ['tests/set_up.ts', 'all'],
    ['unknown.bin', 'all'],
  ])('of a change to %s are: %s', (path, tests) => {
    change(path);
    expect(chosen()).toBe(tests);
  });

  it('include those of a file that was removed, and not a test that was', () => {
    for (const path of ['jobs/daily/report.ts', 'tests/unit.test.ts']) rmSync(join(root, path));
    expect(chosen()).toBe('box');
  });

  it('are those since the branch parted from the ref', () => {
    change('ddl/towns.ts');
    commit();
    git('tag', 'ahead');
    git('reset', '-q', '--hard', 'start');
    change('ddl/sales.ts');
    commit();
    expect([chosen('ahead'), chosen('HEAD')]).toEqual(['box', '']);
  });

  it('include a test whose job or import cannot be told', () => {
    writeFiles(root, {
      'tests/any.test.ts': `${kit('inMemory')} inMemory().run(process.env.JOB);`,
      'tests/computed.test.ts': 'await import(process.env.MODULE);',
      'tests/aliased.test.ts': "import '@jobs/untested';",
    });
    commit();
    change('configs/env/stage.yaml');
    expect(chosen()).toBe('any computed');
    change('jobs/untested.ts');
    expect(chosen()).toBe('aliased any computed');
  });

  it('are all of them for an unknown ref, and outside a repository', () => {
    expect(selectTests(root, '--output=x').everything).toBe("git does not know '--output=x'");
    expect(selectTests(tempFolder(FILES), 'HEAD')).toMatchObject({
      total: 6,
      everything: expect.stringMatching(/git/),
    });
  });

  it('are listed with their reasons', async () => {
    change('ddl/sales.ts');
    change('configs/jobs/clean/config.yaml');

    const { stdout, stderr } = await runSubmit(['test', '--affected', '--list'], { cwd: root });

    expect(stderr).toBe('3 of 6 test files.\n');
    expect(stdout.trim().split('\n')).toEqual([
      'features/clean.feature: it names the job clean, whose config has the layer configs/jobs/clean/config.yaml, which changed',
      'tests/box.test.ts: it names the job jobs/daily/report.ts, which imports ddl/sales.ts, which changed',
      'tests/memory.test.ts: it names the job clean, whose config has the layer configs/jobs/clean/config.yaml, which changed',
    ]);
  });
});
