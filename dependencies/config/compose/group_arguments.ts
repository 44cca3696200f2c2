import { UsageError } from '../../errors/errors.ts';
import type { Faults } from '../faults.ts';
import type { ConfigFolder } from '../files/folder.ts';
import type { OverrideArgument } from '../request.ts';
import { type Override, parseOverride } from '../syntax/override.ts';
import { parseSequence } from '../syntax/values.ts';
import { type Choice, choiceOf, type Entry, splitPackage } from './defaults_entries.ts';
import type { Selection } from './defaults_list.ts';

/** The command line, parted into what picks files and what sets values. */
export interface SortedArguments {
  /** From `db=postgres` and `~db`. */
  readonly selections: Map<string, Selection>;
  /** From `+db=postgres`, and `+env=test`, which only marks its place among them. */
  readonly appended: Entry[];
  readonly environments: { readonly name: string; readonly place: string }[];
  readonly values: OverrideArgument[];
}

function choiceIn({ key, value }: Override, place: string): Choice {
  if (value === undefined) return null;
  const [first, second] = parseSequence(value, { place, role: 'changed' });
  const choice = first && !second ? choiceOf(first.node) : undefined;
  if (choice !== undefined) return choice;
  const atOnce = key === 'env' ? '' : ` For several at once, write ${key}=[a,b].`;
  throw new UsageError(`Name one option.${atOnce} To run each in turn, add --multirun.`);
}

/** With `picksEnv` off, `env` is a key like any other. */
export function sortArguments(
  given: readonly OverrideArgument[],
  folders: readonly ConfigFolder[],
  picksEnv: boolean,
  faults: Faults,
): SortedArguments {
  const sorted: SortedArguments = { selections: new Map(), appended: [], environments: [], values: [] };
  const isGroup = (path: string): boolean =>
    path === 'env' ? picksEnv : /^[^.]+$/.test(path) && path !== 'jobs' && folders.some((it) => it.hasGroup(path));

  for (const argument of given) {
    const override = argument.kind === 'override' || argument.kind === 'job-args' ? parsed(argument.text) : undefined;
    if (override && /^hydra([./@]|$)/.test(override.key)) continue;
    const target = splitPackage(override?.key ?? '');
    if (!override || !isGroup(target.path) || /^\s*\{(?!\{)/.test(override.value ?? '')) {
      sorted.values.push(argument);
      continue;
    }
    const { operation, key } = override;
    const place = `argument ${argument.text}`;
    const choice = faults.attempt(place, () => choiceIn(override, place));
    if (choice === undefined) continue;
    if (operation === 'append' || operation === 'replace') {
      faults.add(place, `${key} is a group of files. Pick from it with ${key}=NAME, or add one with +${key}=NAME.`);
    } else if (target.path === 'env' && operation !== 'delete') {
      sorted.environments.push({ name: String(choice), place });
      if (operation === 'add') sorted.appended.push({ place, ...target, choice });
    } else if (operation === 'add') sorted.appended.push({ place, ...target, choice });
    else sorted.selections.set(key, { place, choice, deletes: operation === 'delete' });
  }
  return sorted;
}

/** One that cannot be parsed is reported when the values are applied. */
function parsed(text: string): Override | undefined {
  try {
    return parseOverride(text);
  } catch {
    return undefined;
  }
}
