import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Variables } from '../config/request.ts';
import type { Project } from '../project/project.ts';
import { VERSION } from '../project/this_package.ts';
import type { RunRecord } from './record.ts';

const SCHEDULER_VARIABLES = {
  airflow_dag_id: 'AIRFLOW_CTX_DAG_ID',
  airflow_task_id: 'AIRFLOW_CTX_TASK_ID',
  airflow_run_id: 'AIRFLOW_CTX_DAG_RUN_ID',
  airflow_try_number: 'AIRFLOW_CTX_TRY_NUMBER',
  github_run_id: 'GITHUB_RUN_ID',
  systemd_invocation_id: 'INVOCATION_ID',
  aws_batch_job_id: 'AWS_BATCH_JOB_ID',
  slurm_job_id: 'SLURM_JOB_ID',
};
const OWN_PREFIX = 'SUBMIT_SCHEDULER_';

/** The ids that schedulers put in the environment, and any `SUBMIT_SCHEDULER_<NAME>`. */
export function schedulerIds(variables: Variables): Record<string, string> {
  const sources = [
    ...Object.entries(SCHEDULER_VARIABLES),
    ...(variables.KUBERNETES_SERVICE_HOST ? [['kubernetes_pod', 'HOSTNAME'] as const] : []),
    ...Object.keys(variables)
      .filter((name) => name.startsWith(OWN_PREFIX))
      .map((name) => [name.slice(OWN_PREFIX.length).toLowerCase(), name] as const),
  ];
  return Object.fromEntries(sources.flatMap(([id, name]) => (variables[name] ? [[id, variables[name]]] : [])));
}

const textOf = (file: string): string => (existsSync(file) ? readFileSync(file, 'utf8').trim() : '');

function gitFolderOf(folder: string): string | undefined {
  const entry = join(folder, '.git');
  if (!existsSync(entry)) return folder === dirname(folder) ? undefined : gitFolderOf(dirname(folder));
  // In a worktree or a submodule, .git is a file that names the folder.
  return statSync(entry).isFile() ? resolve(folder, textOf(entry).replace(/^gitdir: /, '')) : entry;
}

/** Reads git's files, since git may not be installed, and starting it would slow every run. */
function gitCommitOf(root: string): string | null {
  try {
    const folder = gitFolderOf(root);
    if (folder === undefined) return null;
    const head = textOf(join(folder, 'HEAD'));
    const branch = /^ref: (.+)$/.exec(head)?.[1];
    const shared = resolve(folder, textOf(join(folder, 'commondir')));
    const packed = (): string | undefined =>
      textOf(join(shared, 'packed-refs'))
        .split('\n')
        .find((line) => line.endsWith(` ${branch}`));
    const found = branch === undefined ? head : textOf(join(shared, branch)) || packed();
    return /^[0-9a-f]{40,64}\b/.exec(found ?? '')?.[0] ?? null;
  } catch {
    // A checkout that this user may not read is no reason to fail a run.
    return null;
  }
}

/** Which code a project is. */
export function codeOfProject({ root, bundleHash }: Project): RunRecord['code'] {
  return {
    git_commit: bundleHash === undefined ? gitCommitOf(root) : null,
    bundle_hash: bundleHash ?? null,
    submitter_version: VERSION,
  };
}
