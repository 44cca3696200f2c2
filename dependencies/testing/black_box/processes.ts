import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { join, resolve } from 'node:path';
import { listEnvironments } from '../../config/load_config.ts';
import type { Variables } from '../../config/request.ts';
import { isDataset } from '../../datasets/declaration.ts';
import { UsageError } from '../../errors/errors.ts';
import { importDeclarations } from '../../project/declarations.ts';
import { findProjectIfAny, type Project } from '../../project/project.ts';
import { PACKAGE_ROOT } from '../../project/this_package.ts';
import type { RunRecord } from '../../runs/record.ts';
import { testEngine } from '../test_engine.ts';
import { withoutOwnSettings } from '../variables.ts';
import type { BlackBoxOptions, ProcessResult } from './black_box.ts';
import { fileFormatOf } from './dataset_files.ts';

const TIMEOUT_MS = 600_000;

/** Variables lie over all config files, so these keep each declared dataset, and the run's record, in the box. */
async function confinement(root: string, project: Project | undefined): Promise<Variables> {
  const datasets = (project ? await importDeclarations(project) : []).filter(isDataset);
  const { type, remote } = testEngine();
  const hasTestEnv = project && listEnvironments(join(project.root, 'configs'), {}).includes('test');
  return {
    DATA_ROOT: root,
    ...(hasTestEnv && { SUBMIT_ENV: 'test' }),
    SUBMIT__storage__root: root,
    SUBMIT__run__state_dir: join(root, '_runs'),
    SUBMIT__run__lineage__url: 'null',
    SUBMIT__run__lineage__file: 'null',
    SUBMIT__engine__type: type,
    ...(remote !== null && { SUBMIT__engine__remote: remote }),
    ...Object.fromEntries(
      datasets.flatMap((dataset) => [
        [`SUBMIT__datasets__${dataset.name}__path`, join(root, dataset.name)],
        [`SUBMIT__datasets__${dataset.name}__format`, fileFormatOf(dataset)],
        [`SUBMIT__datasets__${dataset.name}__quarantine_path`, join(root, '_quarantine', dataset.name)],
      ]),
    ),
  };
}

function recordIn(stdout: string): RunRecord | undefined {
  try {
    const record = JSON.parse(stdout.trimEnd().split('\n').at(-1) ?? '');
    return 'run_id' in record && 'exit_code' in record ? record : undefined;
  } catch {
    return undefined;
  }
}

export async function runCommand(
  command: string,
  args: readonly string[],
  root: string,
  options: BlackBoxOptions,
): Promise<ProcessResult> {
  if (!Array.isArray(args)) throw new UsageError("The arguments are an array, such as ['--job', 'pipeline'].");
  const { timeout = TIMEOUT_MS } = options;
  const project = findProjectIfAny(options.project);
  const env = { ...withoutOwnSettings(process.env), ...(await confinement(root, project)), ...options.variables };
  const child = spawn(command, args, { cwd: project?.root, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const printed = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => {
      printed[stream] += text;
    });
  }
  let timer: NodeJS.Timeout | undefined;
  return new Promise<ProcessResult>((done, fail) => {
    timer = setTimeout(() => {
      child.kill('SIGKILL');
      // Its own children may hold the pipes open.
      child.stdout.destroy();
      child.stderr.destroy();
      fail(new Error(`${command} was killed after ${timeout} ms. It had logged:\n${printed.stderr}`));
    }, timeout);
    child.on('error', (error) => fail(new UsageError(`Cannot start ${command}: ${error.message}`, { cause: error })));
    child.on('close', (code, signal) => {
      const exitCode = code ?? 128 + (signal ? constants.signals[signal] : 0);
      done({ exitCode, ...printed, record: recordIn(printed.stdout) });
    });
  }).finally(() => clearTimeout(timer));
}

export function runSubmit(args: readonly string[], root: string, options: BlackBoxOptions): Promise<ProcessResult> {
  const bundle = options.bundle === undefined ? [] : [`--bundle=${resolve(options.bundle)}`];
  const all = Array.isArray(args) ? [join(PACKAGE_ROOT, 'bin/submit.js'), ...bundle, ...args] : args;
  return runCommand(process.execPath, all, root, options);
}
