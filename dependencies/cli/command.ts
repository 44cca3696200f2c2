import type { OverrideArgument } from '../config/request.ts';

/** One `--flag`. `list` may be repeated; `optional` may stand without a value, and is then `''`. */
export interface Option {
  readonly type: 'string' | 'boolean' | 'count' | 'list' | 'optional';
  readonly describe: string;
  readonly alias?: string;
  readonly choices?: readonly string[];
}

export type Options = Readonly<Record<string, Option>>;

type ValueOf<O extends Option> = O extends { type: 'boolean' }
  ? boolean
  : O extends { type: 'list' }
    ? string[]
    : O extends { type: 'count' }
      ? number | undefined
      : (O extends { choices: readonly (infer Choice)[] } ? Choice : string) | undefined;

export type OptionValues<O extends Options> = { readonly [Name in keyof O]: ValueOf<O[Name]> };

export type { OverrideArgument };

export interface Invocation<O extends Options> {
  readonly options: OptionValues<O>;
  readonly operands: readonly string[];
  /** From left to right. */
  readonly overrides: readonly OverrideArgument[];
}

export interface Command<O extends Options = Options> {
  readonly summary: string;
  /** What follows `submit`, such as `show DATASET|PATH [--limit N]`. */
  readonly usage: string;
  readonly options: O;
  /** The first `least` bare words are operands; so are more, up to `most`, unless they look like overrides. */
  readonly operands?: { readonly least: number; readonly most: number };
  readonly takesOverrides?: boolean;
  /** Printed after the options by `--help`. */
  moreHelp?(invocation: Invocation<O>): Promise<string>;
  /** Prints the result, and gives the exit code. A thrown `SubmitError` is printed and gives its own. */
  run(invocation: Invocation<O>): Promise<number>;
}

export function defineCommand<const O extends Options>(command: Command<O>): Command<O> {
  return command;
}
