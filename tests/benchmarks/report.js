import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';

const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

function ratio(value, goal) {
  const verdict =
    goal === undefined ? '' : ` (goal ${Number(goal.toPrecision(2))}: ${value <= goal ? 'met' : 'MISSED'})`;
  return `${figure(value)}×${verdict}`;
}

export const machineText = () =>
  `${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, ` +
  `Node ${process.version}, load ${loadavg()[0].toFixed(1)} at the start`;

/** A Markdown table. Ratios are to its first row. */
export function tableText(title, results) {
  const [first] = results;
  const rows = results.map(({ name, times, seconds, megabytes, goal }) => [
    name,
    times.length,
    figure(seconds),
    `${figure(Math.min(...times))}–${figure(Math.max(...times))}`,
    ratio(seconds / first.seconds, goal?.time),
    megabytes.toFixed(0),
    ratio(megabytes / first.megabytes, goal?.memory),
  ]);
  const head = [title, 'runs', 'median s', 'range', 'ratio', 'peak MB', 'ratio'];
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
