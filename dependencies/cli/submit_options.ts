import type { ConfigOptions } from '../project/configure.ts';
import type { OptionValues, OverrideArgument } from './command.ts';
import type { configOptions, timeOptions } from './shared_options.ts';

type Flags = Partial<OptionValues<typeof configOptions & typeof timeOptions>>;

/** The shared flags under the library's names. */
export function configOptionsOf(
  flags: Flags,
  overrides: readonly OverrideArgument[],
): ConfigOptions & { project: string | undefined } {
  return {
    project: flags.project,
    env: flags.env,
    confDir: flags['conf-dir'],
    configName: flags['config-name'],
    confFiles: flags['conf-file'],
    remote: flags.remote,
    triggerTime: flags['trigger-time'],
    windowStart: flags['window-start'],
    windowEnd: flags['window-end'],
    overrides,
  };
}
