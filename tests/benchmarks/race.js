import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { environment, here, project, workspace } from './workspace.js';

/**
 * @typedef {object} Contender
 * @property {string} name
 * @property {string[]} command
 * @property {string} [cwd] By default the project.
 * @property {Record<string, string>} [env]
 * @property {number} [rounds] Fewer than the others, for one that is slow.
 * @property {boolean} [cold] Has no warm-up run, since it keeps nothing between runs.
 * @property {() => unknown} [before] Runs before each measurement, and is not timed.
 * @property {(stdout: string) => string | Promise<string>} outcome What it computed. All contenders must agree.
 * @property {{ time?: number, memory?: number }} [goal] The highest ratios to the first contender.
 */

async function measure({ name, command, cwd = project, env, before, outcome }) {
  await before?.();
  const report = join(workspace, 'measured.json');
  const child = spawn('python3', [join(here, 'measure.py'), report, ...command], {
    cwd,
    env: { ...environment, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const [stdout, stderr, [code]] = await Promise.all([
    textOf(child.stdout),
    textOf(child.stderr),
    once(child, 'close'),
  ]);
  if (code !== 0) throw new Error(`${name} ended with ${code}:\n${stdout.slice(-3000)}${stderr.slice(-3000)}`);
  return { ...JSON.parse(readFileSync(report, 'utf8')), outcome: await outcome(stdout) };
}

const textOf = async (stream) => Buffer.concat(await stream.toArray()).toString();

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs the contenders in turn, round after round, so that a slow spell of the machine falls on all of them. */
export async function race(contenders, rounds) {
  const runs = new Map(contenders.map((contender) => [contender, []]));
  let agreed;
  for (let round = -1; round < rounds; round += 1) {
    for (const contender of contenders) {
      if (round < 0 ? contender.cold : round >= (contender.rounds ?? rounds)) continue;
      const run = await measure(contender);
      agreed ??= { name: contender.name, outcome: run.outcome };
      if (run.outcome !== agreed.outcome) {
        throw new Error(`${contender.name} gave ${run.outcome}\nbut ${agreed.name} gave ${agreed.outcome}`);
      }
      if (round >= 0) runs.get(contender).push(run);
    }
  }
  return contenders.map((contender) => {
    const times = runs.get(contender).map(({ seconds }) => seconds);
    const megabytes = median(runs.get(contender).map((run) => run.megabytes));
    return { ...contender, times, seconds: median(times), megabytes };
  });
}
