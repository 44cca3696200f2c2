import { codeOf, EXIT, isSubmitError, UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { VERSION } from '../project/this_package.ts';
import { parseArguments } from './arguments.ts';
import { COMMAND_NAMES, loadCommand } from './commands.ts';
import { flush, print, remark } from './output.ts';

async function dispatch(args: readonly string[]): Promise<number> {
  if (args.length === 1 && args[0] === '--version') {
    print(VERSION);
    return EXIT.done;
  }
  const named = /^[a-z][\w./-]*$/i.test(args[0] ?? '') ? args[0] : undefined;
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

/** Runs the command line, and ends the process: a timer or socket that a job left open must not keep it alive. */
export async function main(args: readonly string[]): Promise<never> {
  // The job's own line lies below the frames of the plan builders.
  Error.stackTraceLimit = 50;
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => {
      // A reader such as `head` may leave early; the work goes on.
      if (codeOf(error) !== 'EPIPE') throw error;
    });
  }
  const code = await dispatch(args).catch((error: unknown) => {
    remark(isSubmitError(error) ? `error: ${error.message}` : `error: ${error instanceof Error ? error.stack : error}`);
    return isSubmitError(error) ? error.exitCode : EXIT.failed;
  });
  await flush();
  process.exit(code);
}
