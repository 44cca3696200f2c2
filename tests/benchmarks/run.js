// run.js [NAME...] [--rounds N] [--no-peers] [--remote URL]: see docs/performance.md.
import { parseArgs } from 'node:util';
import * as growth from './comparisons/growth.js';
import * as pipeline from './comparisons/pipeline.js';
import * as tools from './comparisons/tools.js';
import { race } from './race.js';
import { machineText, tableText } from './report.js';

const COMPARISONS = { ...pipeline, ...tools, ...growth };

function refuse(message) {
  console.error(`${message}\nUsage: make bench ARGS='[NAME...] [--rounds N] [--no-peers] [--remote URL]'`);
  console.error(`Names: ${Object.keys(COMPARISONS).join(', ')}, and growth for ${Object.keys(growth).join(', ')}`);
  process.exit(2);
}

function readArguments() {
  const options = { rounds: { type: 'string' }, 'no-peers': { type: 'boolean' }, remote: { type: 'string' } };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse(error.message);
  }
}

const { values, positionals } = readArguments();
const asked = positionals.flatMap((name) => (name === 'growth' ? Object.keys(growth) : name));
for (const name of asked) if (!Object.hasOwn(COMPARISONS, name)) refuse(`There is no comparison named ${name}.`);
if (!/^[1-9]\d*$/.test(values.rounds ?? '1')) refuse('--rounds takes a whole number, 1 or more.');

// Leaving by `exit` removes the workspace and stops Spark.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

console.log(machineText());
for (const name of asked.length > 0 ? asked : Object.keys(COMPARISONS)) {
  const { title, rounds, contenders, after } = await COMPARISONS[name]({
    withPeers: !values['no-peers'],
    remote: values.remote,
  });
  const results = await (values.rounds
    ? race(
        contenders.map((contender) => ({ ...contender, rounds: undefined })),
        Number(values.rounds),
      )
    : race(contenders, rounds));
  await after?.();
  console.log(`\n${tableText(`${name}: ${title}`, results)}`);
}
