import type { BundleOptions } from '../bundle/build_bundle.ts';
import type { ExtensionName } from '../engines/extension_files.ts';
import { UsageError } from '../errors/errors.ts';
import type { Options, OptionValues } from './command.ts';

const EXTENSIONS: readonly ExtensionName[] = ['httpfs', 'delta', 'postgres_scanner', 'mysql_scanner', 'sqlite_scanner'];

/** The flags of each command that builds a bundle. */
export const bundleOptions = {
  platform: { type: 'string', describe: "The machine that will run it, such as linux-x64; by default this one's" },
  'no-engine': { type: 'boolean', describe: 'Leave the embedded engine out, for use with Spark only' },
  extension: {
    type: 'list',
    choices: EXTENSIONS,
    describe: 'Add a DuckDB extension that the configs do not show a need for',
  },
} as const satisfies Options;

export function bundleOptionsOf(flags: OptionValues<typeof bundleOptions>): BundleOptions {
  if (flags['no-engine'] && (flags.platform !== undefined || flags.extension.length > 0)) {
    throw new UsageError('--platform and --extension are for the embedded engine, which --no-engine leaves out.');
  }
  return {
    platform: flags['no-engine'] ? null : flags.platform,
    extensions: EXTENSIONS.filter((name) => flags.extension.includes(name)),
  };
}
