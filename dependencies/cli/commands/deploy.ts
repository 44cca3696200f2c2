import { exportDotEnv } from '../../config/variables.ts';
import type { DeployOptions } from '../../deploy/load_settings.ts';
import type { Moved } from '../../deploy/move_pointer.ts';
import { EXIT, messageOf, UsageError } from '../../errors/errors.ts';
import { findProject, refuseInBundle } from '../../project/project.ts';
import { bundleOptions, bundleOptionsOf } from '../bundle_options.ts';
import { defineCommand, type Invocation } from '../command.ts';
import { print, remark } from '../output.ts';
import { configOptions, namespaceOption, projectOptions } from '../shared_options.ts';

const options = {
  env: configOptions.env,
  job: { type: 'list', describe: 'Only this job; may be repeated. By default all that have a schedule' },
  ...namespaceOption,
  remote: configOptions.remote,
  'dry-run': { type: 'boolean', describe: 'Show what would change, and change nothing' },
  rollback: { type: 'boolean', describe: 'Undo the latest deploy that is still in effect' },
  to: { type: 'count', describe: 'With --rollback: return to the deployment of this number' },
  remove: { type: 'boolean', describe: 'Take the jobs off their scheduler' },
  status: { type: 'boolean', describe: 'Show what is deployed, and the latest deployments' },
  json: { type: 'boolean', describe: 'Print one JSON object' },
  ...bundleOptions,
  ...projectOptions,
} as const;

type Flags = Invocation<typeof options>['options'];

async function refuseIdleFlags(flags: Flags, asked: DeployOptions): Promise<void> {
  const modes = (['rollback', 'remove', 'status'] as const).filter((mode) => flags[mode]);
  if (modes.length > 1) throw new UsageError(`Give only one of ${modes.map((mode) => `--${mode}`).join(' and ')}.`);
  if (flags.to !== undefined && !flags.rollback) throw new UsageError('--to goes with --rollback.');
  const { jobOverrides } = await import('../../deploy/load_settings.ts');
  const builds = flags.platform !== undefined || flags['no-engine'] || flags.extension.length > 0;
  if (modes.length > 0 && (builds || jobOverrides(asked).length > 0)) {
    throw new UsageError(`--${modes[0]} builds nothing, so it takes neither a job's overrides nor a bundle's options.`);
  }
}

async function report(moved: Moved, flags: Flags, warnings: readonly string[] = []): Promise<void> {
  const { changedJobs, movedText } = await import('../deploy_text.ts');
  for (const warning of warnings) remark(`warning: ${warning}`);
  if (!flags.json) return print(movedText(moved, flags['dry-run']));
  const files = moved.files.map(({ location, after }) => ({ location, removed: after === undefined }));
  const changed = changedJobs(moved.before, moved.after);
  print(JSON.stringify({ version: 1, dry_run: flags['dry-run'], changed, files, warnings, current: moved.after }));
}

async function work({ options: flags, overrides }: Invocation<typeof options>): Promise<void> {
  refuseInBundle('deploy');
  const project = findProject(flags.project);
  exportDotEnv(project.baseDir);
  const asked: DeployOptions = {
    env: flags.env,
    jobs: flags.job.length > 0 ? flags.job : undefined,
    namespace: flags.namespace,
    confDir: flags['conf-dir'],
    configName: flags['config-name'],
    overrides: flags.remote === undefined ? overrides : [...overrides, { kind: 'remote', text: flags.remote }],
    dryRun: flags['dry-run'],
  };
  await refuseIdleFlags(flags, asked);
  if (!flags.rollback && !flags.remove && !flags.status) {
    const { deploy } = await import('../../deploy/deploy.ts');
    const { warnings, ...moved } = await deploy(project, { ...asked, ...bundleOptionsOf(flags) });
    return report(moved, flags, warnings);
  }
  const { readHistory, removeJobs, rollBack } = await import('../../deploy/history.ts');
  if (flags.rollback) return report(await rollBack(project, { ...asked, to: flags.to }), flags);
  if (flags.remove) return report(await removeJobs(project, asked), flags);
  const history = await readHistory(project, asked);
  const { statusText } = await import('../deploy_text.ts');
  print(flags.json ? JSON.stringify({ version: 1, current: history.at(-1) ?? null, history }) : statusText(history));
}

export default defineCommand({
  summary: 'Build a release and put it under a scheduler, as configs/deployment.yaml says',
  usage:
    'deploy --env ENV [--job NAME]... [--namespace NAME] [OVERRIDES] [--dry-run] [--rollback | --remove | --status]',
  options,
  takesOverrides: true,
  moreHelp: async () => 'OVERRIDES go to every scheduled run, but deployment.KEY=VALUE sets a key of deployment.yaml.',
  async run(invocation) {
    await work(invocation).catch((error: unknown) => {
      // Such as a scheduler's folder that this user may not write to.
      throw error instanceof Error && 'syscall' in error ? new UsageError(`Cannot deploy: ${messageOf(error)}`) : error;
    });
    return EXIT.done;
  },
});
