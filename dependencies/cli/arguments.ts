import parse from 'yargs-parser';
import { UsageError } from '../errors/errors.ts';
import { nearest } from '../errors/suggest.ts';
import type { Command, Invocation, Option, Options, OverrideArgument } from './command.ts';

type Word = OverrideArgument;

const OVERRIDE_FLAG = /^--(job-args|conf|conf-json)(?:=(.*))?$/s;
const BOOLEANS = new Map([
  ...['true', 'yes', '1'].map((text) => [text, true] as const),
  ...['false', 'no', '0'].map((text) => [text, false] as const),
]);

const looksLikeOverride = (word: string): boolean => word.includes('=') || word.startsWith('~');
const isFlag = (word: string): boolean => /^--?[a-zA-Z]/.test(word);

/** One flag's value and the other arguments, for use before it is known which command takes them. */
export function peekFlag(
  args: readonly string[],
  name: string,
): { value: string | undefined; others: string[] } | undefined {
  const at = args.findIndex((arg) => arg === '--' || arg.split('=')[0] === `--${name}`);
  const [arg, next] = [args[at], args[at + 1]];
  if (arg === undefined || arg === '--') return undefined;
  if (arg.includes('=')) return { value: arg.slice(name.length + 3), others: args.toSpliced(at, 1) };
  return { value: next === undefined || isFlag(next) ? undefined : next, others: args.toSpliced(at, 2) };
}

function optionFor(flag: string, options: Options): [string, Option] {
  const bare = flag.replace(/^--?/, '');
  const found = Object.entries(options).find(([name, option]) => flag === `--${name}` || option.alias === bare);
  if (found) return found;
  const guess = nearest(bare, Object.keys(options));
  throw new UsageError(`Unknown option ${flag}. ${guess ? `Did you mean --${guess}?` : 'See --help for the options.'}`);
}

function booleanOf(flag: string, text: string): boolean {
  const value = BOOLEANS.get(text.toLowerCase());
  if (value === undefined) throw new UsageError(`${flag} takes true or false, not '${text}'.`);
  return value;
}

/**
 * Parts the flags, each spelt `--name=value`, from the other words. The parser alone would lose the order of the
 * overrides, let a flag swallow them, and read `--dry-run=yes` as false.
 */
function separate(args: readonly string[], command: Command, options: Options): { flags: string[]; words: Word[] } {
  const flags: string[] = [];
  const words: Word[] = [];
  const rest = [...args];
  const takeIf = (fits: (word: string) => boolean): string | undefined =>
    rest[0] !== undefined && rest[0] !== '--' && !isFlag(rest[0]) && fits(rest[0]) ? rest.shift() : undefined;
  const takeValue = (flag: string): string => {
    const value = takeIf(() => true);
    if (value === undefined) throw new UsageError(`${flag} needs a value.`);
    return value;
  };

  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const override = command.takesOverrides ? OVERRIDE_FLAG.exec(arg) : null;
    if (arg === '--') {
      words.push(...rest.splice(0).map((text): Word => ({ kind: 'override', text })));
    } else if (override) {
      const kind = override[1] as Word['kind'];
      let text: string | undefined = override[2] ?? takeValue(arg);
      while (text !== undefined) {
        words.push({ kind, text });
        text = kind === 'job-args' ? takeIf((word) => /^[^+~][^=]*=/.test(word)) : undefined;
      }
    } else if (isFlag(arg)) {
      const [flag = arg, given] = arg.split(/=(.*)/s);
      const [name, { type }] = optionFor(flag, options);
      const value =
        type === 'boolean'
          ? booleanOf(flag, given ?? takeIf((word) => /^(true|false)$/i.test(word)) ?? 'true')
          : (given ?? (type === 'optional' ? (takeIf((word) => !looksLikeOverride(word)) ?? '') : takeValue(flag)));
      flags.push(`--${name}=${value}`);
    } else {
      words.push({ kind: 'override', text: arg });
    }
  }
  return { flags, words };
}

function optionValue(name: string, option: Option, given: readonly string[]): unknown {
  if (option.type !== 'optional' && given.includes('')) {
    throw new UsageError(`--${name} is empty. Did a variable or a scheduler's template give nothing?`);
  }
  const wrong = given.find((value) => option.choices?.includes(value) === false);
  if (wrong !== undefined) throw new UsageError(`--${name} takes ${option.choices?.join(' or ')}, not '${wrong}'.`);
  if (option.type === 'list') return given;
  if (new Set(given).size > 1) throw new UsageError(`--${name} is given twice, with different values. Give it once.`);
  const [value] = given;
  if (option.type === 'boolean') return value === 'true';
  if (option.type !== 'count' || value === undefined) return value;
  if (!/^\d{1,15}$/.test(value)) throw new UsageError(`--${name} takes a whole number, not '${value}'.`);
  return Number(value);
}

/** Reads a command's arguments strictly. With `--help`, missing operands are no fault. */
export function parseArguments(args: readonly string[], command: Command): Invocation<Options> & { help: boolean } {
  const all: Options = { ...command.options, help: { type: 'boolean', alias: 'h', describe: 'Show this help' } };
  const { flags, words } = separate(args, command, all);
  const parsed = parse(flags, {
    string: Object.keys(all),
    configuration: { 'camel-case-expansion': false, 'dot-notation': false, 'boolean-negation': false },
  });
  const { help, ...options } = Object.fromEntries(
    Object.entries(all).map(([name, option]) => [name, optionValue(name, option, [parsed[name] ?? []].flat())]),
  );

  const { least = 0, most = 0 } = command.operands ?? {};
  const operands: string[] = [];
  const overrides: Word[] = [];
  for (const word of words) {
    const isOverride = command.takesOverrides && looksLikeOverride(word.text);
    if (word.kind !== 'override') overrides.push(word);
    else if (operands.length < (isOverride ? least : most)) operands.push(word.text);
    else if (isOverride) overrides.push(word);
    else {
      const hint = command.takesOverrides ? ' An override is written key=value.' : '';
      throw new UsageError(`Unexpected argument '${word.text.split('=')[0]}'.${hint}\nUsage: submit ${command.usage}`);
    }
  }
  if (operands.length < least && !help) throw new UsageError(`An argument is missing.\nUsage: submit ${command.usage}`);
  return { options: options as Invocation<Options>['options'], operands, overrides, help: help === true };
}
