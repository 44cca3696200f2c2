import { datasets } from '../../config/sections/datasets.ts';
import { exportDotEnv } from '../../config/variables.ts';
import type { FileOptions } from '../../datasets/reading/read_path.ts';
import { EXIT, UsageError } from '../../errors/errors.ts';
import { unknownName } from '../../errors/suggest.ts';
import { findProjectIfAny } from '../../project/project.ts';
import { preview } from '../../session/preview.ts';
import { defineCommand } from '../command.ts';
import { print } from '../output.ts';
import { previewJson, previewText } from '../preview_text.ts';
import { configOptions, timeOptions } from '../shared_options.ts';
import { withStopSignal } from '../signals.ts';
import { configOptionsOf } from '../submit_options.ts';

const SETTINGS: Readonly<Record<string, { readonly format: unknown }>> = datasets.values;

/** One `--option NAME=VALUE`, with the value as its setting's type. */
function fileOption(text: string): [string, unknown] {
  const [, name = text, value] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
  if (!Object.hasOwn(SETTINGS, name))
    throw new UsageError(`--option: ${unknownName('option', name, Object.keys(SETTINGS))}`);
  const { format } = SETTINGS[name] ?? {};
  const [pattern, example] =
    format === 'boolean' ? [/^(true|false)$/, 'true'] : format === 'nat' ? [/^\d+$/, '2'] : [/^/, 'VALUE'];
  if (value === undefined || !pattern.test(value))
    throw new UsageError(`--option ${text}: write it as ${name}=${example}.`);
  return [
    name,
    format === 'list' ? value.split(',') : example === 'VALUE' ? value : JSON.parse(value.replace(/^0+(?=\d)/, '')),
  ];
}

export default defineCommand({
  summary: 'Show the schema, partitions and first rows of a dataset, a file or a folder',
  usage: 'show DATASET|PATH [--limit N] [--json] [--env ENV] [TIME] [OVERRIDES]',
  options: {
    limit: { type: 'count', describe: 'How many rows to show; by default 20' },
    json: { type: 'boolean', describe: 'Print one JSON object' },
    option: { type: 'list', describe: "How to read a path, such as delimiter=';'; may be repeated" },
    ...configOptions,
    ...timeOptions,
    namespace: { type: 'string', describe: 'Show the dataset as a job in this namespace reads it' },
  },
  operands: { least: 1, most: 1 },
  takesOverrides: true,
  async run({ options, operands: [target = ''], overrides }) {
    const { job, namespace, limit = 20 } = options;
    const fileOptions: FileOptions = Object.fromEntries(options.option.map(fileOption));
    const request = { ...configOptionsOf(options, overrides), target, job, namespace, limit, fileOptions };
    exportDotEnv(findProjectIfAny(options.project)?.baseDir ?? process.cwd());
    const found = await withStopSignal((signal) => preview({ ...request, signal }));
    print(options.json ? previewJson(found) : previewText(found));
    return EXIT.done;
  },
});
