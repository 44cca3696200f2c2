export const NOOP = 'export const run = () => {};';
export const PROJECT = {
  'package.json': '{"type": "module", "job-submitter": {"files": ["resources"]}}',
  'node_modules/shout/package.json': '{}',
  'node_modules/shout/index.js': 'exports.shout = (text) => text.toUpperCase() + require("node:path").sep;',
  'lib/rates.ts': `import { readFileSync } from 'node:fs';
    export const rate = (): string => readFileSync(new URL('../resources/rate.txt', import.meta.url), 'utf8');`,
  'jobs/a/greet.ts': `import { shout } from 'shout';
    import { rate } from '../../lib/rates.ts';
    export const run = (_: unknown, config: { word: string; mark: string }) => console.log(shout(config.word), config.mark, rate());`,
  'jobs/other.ts': NOOP,
  'resources/rate.txt': '1.5',
  'configs/config.yaml': 'word: base\nmark: none',
  'configs/jobs/other/config.yaml': 'word: other',
  'data/local/rows.csv': 'a',
  '.env': 'TOKEN=abc',
};
