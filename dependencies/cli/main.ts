import { EXIT, isSubmitError, UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { VERSION } from '../project/this_package.ts';
import { parseArguments, peekFlag } from './arguments.ts';
import { COMMAND_NAMES, loadCommand } from './commands.ts';
import { finish, print, printLast, remark, watchOutput } from './output.ts';

const commandNameOf = (args: readonly string[]): string | undefined =>
  /^[a-z][\w./-]*$/i.test(args[0] ?? '') ? args[0] : undefined;

async function dispatch(args: readonly string[]): Promise<number> {
  const bundle = peekFlag(args, 'bundle');
  if (bundle) {
    if (!bundle.value) throw new UsageError('--bundle needs a value: the zip that submit bundle wrote.');
    const { importFromBundle } = await import('../bundle/open_bundle.ts');
    return (await importFromBundle<{ main: typeof main }>(bundle.value, 'cli')).main(bundle.others);
  }
  if (args.length === 1 && args[0] === '--version') {
    print(VERSION);
    return EXIT.done;
  }
  const named = commandNameOf(args);
  if (named !== undefined && !COMMAND_NAMES.includes(named)) {
    throw new UsageError(`${unknownName('command', named, COMMAND_NAMES)}\nTo run a job: submit --job NAME`);
  }
  const command = await loadCommand(named ?? 'run');
  const invocation = parseArguments(named === undefined ? args : args.slice(1), command);
  if (!invocation.help && args.length > 0) return command.run(invocation);

  const { helpFor } = await import('./help.ts');
  const more = (await command.moreHelp?.(invocation)) ?? '';
  const text = [await helpFor(command, named === undefined && more === ''), more].join('\n\n').trimEnd();
  (invocation.help ? print : remark)(text);
  return invocation.help ? EXIT.done : EXIT.usage;
}

/** A scheduler that asked for a record gets one even if the rest of its arguments cannot be read. */
async function report(error: unknown, args: readonly string[]): Promise<number> {
  remark(`error: ${error instanceof Error ? (isSubmitError(error) ? error.message : error.stack) : error}`);
  if ((commandNameOf(args) ?? 'run') === 'run' && args.some((arg) => /^--json(=(true|yes|1))?$/i.test(arg))) {
    const { refusedRecord } = await import('../runs/record.ts');
    const asked = { job: peekFlag(args, 'job')?.value, env: peekFlag(args, 'env')?.value };
    printLast(JSON.stringify(refusedRecord(asked, error)));
  }
  return isSubmitError(error) ? error.exitCode : EXIT.failed;
}

/** Runs the command line, and ends the process: a timer or socket that a job left open must not keep it alive. */
export async function main(args: readonly string[]): Promise<never> {
  // The job's own line lies below the frames of the plan builders.
  Error.stackTraceLimit = 50;
  watchOutput();
  const code = await dispatch(args).catch((error: unknown) => report(error, args));
  await finish();
  process.exit(code);
}
