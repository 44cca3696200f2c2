import { EXIT, UsageError } from '../../errors/errors.ts';
import { findProject, refuseInBundle } from '../../project/project.ts';
import { defineCommand } from '../command.ts';
import { print, remark } from '../output.ts';
import { projectOptions } from '../shared_options.ts';

export default defineCommand({
  summary: 'Run the tests, or only those that a git change can reach',
  usage: 'test [--affected [REF]] [--list] [--json] [-- VITEST_ARGUMENTS]',
  options: {
    project: projectOptions.project,
    affected: { type: 'optional', describe: 'Only the tests that the changes since REF reach; by default since HEAD' },
    list: { type: 'boolean', describe: 'Show the tests and why each was chosen, and run none' },
    json: { type: 'boolean', describe: 'As --list, as one JSON object' },
  },
  operands: { least: 0, most: Number.POSITIVE_INFINITY },
  async run({ options, operands }) {
    refuseInBundle('test');
    const { root } = findProject(options.project);
    const { selectTests } = await import('../../testing/affected/select_tests.ts');
    const selection = selectTests(root, options.affected === '' ? 'HEAD' : options.affected);
    const { tests, total, everything } = selection;
    if (options.json) {
      print(JSON.stringify(selection));
      return EXIT.done;
    }
    if (total === 0) throw new UsageError(`${root} has no tests: no *.test.ts, *.spec.ts or *.feature file.`);
    if (options.affected !== undefined) {
      remark(everything ? `All ${total} test files, since ${everything}.` : `${tests.length} of ${total} test files.`);
    }
    if (options.list || !everything) {
      for (const { file, reason } of tests) (options.list ? print : remark)(everything ? file : `${file}: ${reason}`);
    }
    if (options.list) return EXIT.done;
    const { runTests } = await import('../../testing/run_tests.ts');
    const files = tests.map(({ file }) => file);
    return runTests(root, files, operands);
  },
});
