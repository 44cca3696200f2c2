import type { Command } from './command.ts';

/** Each has a file of its name in commands/. `run` is what `submit --job NAME` means. */
export const COMMAND_NAMES: readonly string[] = [
  'run',
  'config',
  'validate',
  'list',
  'runs',
  'show',
  'diff',
  'backfill',
  'test',
  'bundle',
  'deploy',
  'init',
  'completion',
];

export async function loadCommand(name: string): Promise<Command> {
  const module: { default: Command } = await import(`./commands/${name}.ts`);
  return module.default;
}
