import yargs from 'yargs';
import type { Command } from './command.ts';
import { COMMAND_NAMES, loadCommand } from './commands.ts';

const OVERRIDES = `Overrides, applied from left to right:
  key=value, +key=value, ++key=value, ~key   change, add, do either, delete
  --job-args key=value ...                   add or change
  --conf key=value                           an engine setting, in engine.conf
  --conf-json '{"key": "value"}'             merge a JSON object`;

/** The text of `--help`. With `withCommands`, it lists the other commands too. */
export async function helpFor(command: Command, withCommands: boolean): Promise<string> {
  const help = yargs([])
    .detectLocale(false)
    .scriptName('submit')
    .usage(`submit ${command.usage}\n\n${command.summary}`)
    .version(false)
    .wrap(Math.min(process.stdout.columns ?? 120, 120));
  for (const [name, { type, ...option }] of Object.entries(command.options)) help.option(name, option);
  for (const name of withCommands ? COMMAND_NAMES.filter((name) => name !== 'run') : []) {
    help.command(name, (await loadCommand(name)).summary);
  }
  if (command.takesOverrides) help.epilogue(OVERRIDES);
  return help.getHelp();
}
