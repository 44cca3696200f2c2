import { exportDotEnv } from '../../config/variables.ts';
import { UsageError } from '../../errors/errors.ts';
import { submit } from '../../job_submitter.ts';
import { findProject } from '../../project/project.ts';
import { backfill } from '../../runs/backfill.ts';
import { backfillText } from '../backfill_text.ts';
import { defineCommand } from '../command.ts';
import { printLast } from '../output.ts';
import { configOptions, namespaceOption } from '../shared_options.ts';
import { withStopSignal } from '../signals.ts';
import { configOptionsOf } from '../submit_options.ts';

export default defineCommand({
  summary: 'Run a job for each window of a range',
  usage: 'backfill --job NAME --from TIME --to TIME [--missing] [--concurrency N] [OVERRIDES]',
  options: {
    ...configOptions,
    from: { type: 'string', describe: "The first window's start" },
    to: { type: 'string', describe: "The last window's end, which the range excludes" },
    missing: { type: 'boolean', describe: 'Run only the windows that are missing, failed or stale' },
    concurrency: { type: 'count', describe: 'How many windows to run at once, if the job allows it; by default 1' },
    restart: { type: 'boolean', describe: 'Start afresh where the same backfill did not finish' },
    ...namespaceOption,
    'dry-run': { type: 'boolean', describe: 'List the windows that would run' },
    json: { type: 'boolean', describe: 'Print the summary as one JSON object' },
  },
  takesOverrides: true,
  async run({ options, overrides }) {
    const { job, from, to, missing, concurrency, restart, namespace } = options;
    if (job === undefined || from === undefined || to === undefined) {
      const absent = Object.entries({ job, from, to }).flatMap(([name, value]) => (value ? [] : `--${name}`));
      throw new UsageError(
        `A backfill needs ${absent.join(' and ')}, as in: submit backfill --job NAME --from 2024-03-01 --to 2024-04-01`,
      );
    }
    exportDotEnv(findProject(options.project).baseDir);
    const asked = { job, from, to, missing, concurrency, restart, namespace, dryRun: options['dry-run'] };
    const summary = await withStopSignal((signal) =>
      backfill({ ...configOptionsOf(options, overrides), ...asked, signal }, submit),
    );
    printLast(options.json ? JSON.stringify(summary) : backfillText(summary));
    return summary.exit_code;
  },
});
