import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { checkout } from './folders.ts';

export const executable = join(checkout, 'bin/submit.js');

/** Starts a program with none of this shell's settings for `submit`. `done` never rejects for an exit code. */
export function start(command: string, args: string[], { cwd = checkout, env = {} } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(SUBMIT_|DATA_ROOT$|SPARK_REMOTE$)/.test(name));
  const child = spawn(command, args, { cwd, env: { ...Object.fromEntries(inherited), ...env } });
  const printed = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      printed[stream] += text;
    });
  }
  const done = new Promise<{ code: number | null; signal: string | null; stdout: string; stderr: string }>(
    (resolve, reject) => {
      child.on('error', reject);
      child.on('close', (code, signal) => resolve({ code, signal, ...printed }));
    },
  );
  return { child, printed, done };
}

export const startSubmit = (args: string[], options = {}) => start(process.execPath, [executable, ...args], options);

export const runSubmit = (args: string[], options = {}) => startSubmit(args, options).done;

/** The run record that `--json` printed. */
export const recordOf = ({ stdout }) => JSON.parse(stdout.trimEnd().split('\n').at(-1));
