import type { Options } from './command.ts';

export const projectOptions = {
  project: { type: 'string', describe: "The project's folder; by default the nearest one upwards that has jobs/" },
  'conf-dir': { type: 'string', alias: 'c', describe: 'A folder to use in place of configs/' },
  'config-name': { type: 'string', describe: "The root config file's name, in place of config" },
} as const satisfies Options;

export const configOptions = {
  job: { type: 'string', describe: 'The job: a.b or a/b names jobs/a/b.ts' },
  env: { type: 'string', describe: 'The environment; by default SUBMIT_ENV, or local' },
  ...projectOptions,
  'conf-file': { type: 'list', describe: 'A config file to lay over the environment; may be repeated' },
  remote: { type: 'string', describe: 'Run on the Spark Connect server at this sc:// address' },
} as const satisfies Options;

export const timeOptions = {
  'trigger-time': { type: 'string', describe: 'When the scheduler fired: runs the last whole window before it' },
  'window-start': { type: 'string', describe: "The window's start, which it includes" },
  'window-end': { type: 'string', describe: "The window's end, which it excludes" },
} as const satisfies Options;

export const namespaceOption = {
  namespace: { type: 'string', describe: 'Send all outputs to a separate place of this name' },
} as const satisfies Options;
