import { exportDotEnv } from '../../config/variables.ts';
import { UsageError } from '../../errors/errors.ts';
import { submit } from '../../job_submitter.ts';
import { findProject } from '../../project/project.ts';
import { defineCommand } from '../command.ts';
import { printLast } from '../output.ts';
import { configOptions, namespaceOption, timeOptions } from '../shared_options.ts';
import { withStopSignal } from '../signals.ts';
import { configOptionsOf } from '../submit_options.ts';

export default defineCommand({
  summary: 'Run a job for one window of time',
  usage: '--job NAME [--env ENV] [TIME] [OVERRIDES]',
  options: {
    ...configOptions,
    ...timeOptions,
    ...namespaceOption,
    'dry-run': { type: 'boolean', describe: "Print each output's plan and destination, and write nothing" },
    multirun: { type: 'boolean', alias: 'm', describe: 'Run once for each combination of k=a,b and k=range(…)' },
    json: { type: 'boolean', describe: 'Print the run record as the last line' },
    bundle: { type: 'string', describe: 'Use the jobs and configs of this zip from submit bundle' },
  },
  takesOverrides: true,
  async moreHelp({ options }) {
    if (options.job === undefined) return '';
    const project = findProject(options.project);
    exportDotEnv(project.baseDir);
    return (await import('../job_help.ts')).jobHelp(project, options.job);
  },
  async run({ options, overrides }) {
    const { job, namespace } = options;
    if (job === undefined) throw new UsageError('Name the job with --job NAME. submit list shows the jobs.');
    const run = { ...configOptionsOf(options, overrides), job, namespace, dryRun: options['dry-run'] };
    exportDotEnv(findProject(options.project).baseDir);
    if (options.multirun) return (await import('../sweep.ts')).runSweep(run, overrides, options.json);
    const record = await withStopSignal((signal) => submit({ ...run, signal }));
    if (options.json) printLast(JSON.stringify(record));
    return record.exit_code;
  },
});
