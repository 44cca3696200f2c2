import { exportDotEnv } from '../../config/variables.ts';
import { EXIT } from '../../errors/errors.ts';
import { findProjectIfAny } from '../../project/project.ts';
import { diff } from '../../runs/diff/diff.ts';
import { defineCommand } from '../command.ts';
import { diffText } from '../diff_text.ts';
import { print } from '../output.ts';
import { configOptions, timeOptions } from '../shared_options.ts';
import { withStopSignal } from '../signals.ts';
import { configOptionsOf } from '../submit_options.ts';

const namesIn = (lists: readonly string[]): string[] =>
  lists.flatMap((list) => list.split(',').map((name) => name.trim()));

export default defineCommand({
  summary: 'Compare a dataset in two namespaces, environments or paths',
  usage: 'diff (DATASET --namespace NAME | DATASET --env A --env B | [DATASET] PATH PATH) [--key COLUMNS] [TIME]',
  options: {
    ...configOptions,
    job: { type: 'string', describe: 'The job whose config locates the dataset' },
    env: { type: 'list', describe: 'The environment; give two to compare them' },
    namespace: { type: 'list', describe: 'The namespace to compare with the real data; give two to compare them' },
    ...timeOptions,
    key: { type: 'list', describe: 'The columns that identify a row, as a,b; without any, whole rows are compared' },
    ignore: { type: 'list', describe: 'Columns to leave out, as a,b' },
    limit: { type: 'count', describe: 'How many rows to show; by default 10' },
    reveal: { type: 'boolean', describe: 'Show the values of personal columns' },
    json: { type: 'boolean', describe: 'Print one JSON object' },
  },
  operands: { least: 1, most: 3 },
  takesOverrides: true,
  async run({ options: { env, ...options }, operands, overrides }) {
    exportDotEnv(findProjectIfAny(options.project)?.baseDir ?? process.cwd());
    const asked = {
      ...configOptionsOf(options, overrides),
      job: options.job,
      operands,
      envs: env,
      namespaces: options.namespace,
      keys: namesIn(options.key),
      ignore: namesIn(options.ignore),
      samples: options.limit ?? 10,
      reveal: options.reveal,
    };
    const difference = await withStopSignal((signal) => diff({ ...asked, signal }));
    print(options.json ? JSON.stringify(difference) : diffText(difference));
    return difference.equal ? EXIT.done : EXIT.failed;
  },
});
