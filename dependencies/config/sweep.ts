import { UsageError } from '../errors/errors.ts';
import { type Node, textOf } from './nodes.ts';
import type { OverrideArgument } from './request.ts';
import { parseOverride } from './syntax/override.ts';
import { parseSequence } from './syntax/values.ts';

/** One run of a sweep. */
export interface Combination {
  readonly overrides: readonly OverrideArgument[];
  /** Those of them that differ from run to run. */
  readonly swept: readonly string[];
}

const MOST_RUNS = 10_000;
const RANGE_PARAMETERS = ['start', 'stop', 'step'];
const ORIGIN = { place: '--multirun', role: 'changed' } as const;

const tooMany = (): UsageError => new UsageError(`A sweep may have ${MOST_RUNS} runs at most.`);

function range(parameters: readonly Node[]): string[] {
  const given = new Map<string, string>();
  for (const [at, node] of parameters.entries()) {
    const [, name, value = ''] = /^(?:(\w+)\s*=\s*)?(.*)$/.exec(node.kind === 'scalar' ? textOf(node) : '') ?? [];
    given.set(name ?? (parameters.length === 1 ? 'stop' : String(RANGE_PARAMETERS[at])), value);
  }
  const texts = [given.get('start') ?? '0', given.get('stop') ?? '', given.get('step') ?? '1'];
  const isValid = [...given.keys()].every((name) => RANGE_PARAMETERS.includes(name));
  if (!isValid || !texts.every((text) => /^-?\d{1,9}(\.\d{1,6})?$/.test(text)) || Number(texts[2]) === 0) {
    throw new UsageError('Write range(STOP) or range(START,STOP[,STEP]), with numbers and a step that is not 0.');
  }
  // In whole units of the last decimal, 0.1 + 0.2 is 0.3.
  const decimals = Math.max(...texts.map((text) => text.split('.')[1]?.length ?? 0));
  const [start = 0, stop = 0, step = 1] = texts.map((text) => Math.round(Number(text) * 10 ** decimals));
  const length = Math.ceil((stop - start) / step);
  if (length <= 0) throw new UsageError('The range is empty. It includes its start and excludes its stop.');
  if (length > MOST_RUNS) throw tooMany();
  return Array.from({ length }, (_, at) => String((start + at * step) / 10 ** decimals));
}

/** The overrides that one stands for; `undefined` if it is no sweep. */
function alternatives({ kind, text }: OverrideArgument): string[] | undefined {
  if (kind !== 'override') return undefined;
  try {
    const { head, value, operation } = parseOverride(text);
    if (value === undefined || operation === 'delete') return undefined;
    const [first, ...more] = parseSequence(value, ORIGIN);
    const [, name, inner] = (more.length === 0 && /^(range|choice)\((.*)\)$/s.exec(first?.source ?? '')) || [];
    if (inner === undefined && more.length === 0) return undefined;
    const elements = parseSequence(inner ?? value, ORIGIN);
    const values = name === 'range' ? range(elements.map(({ node }) => node)) : elements.map(({ source }) => source);
    return values.map((each) => head + each);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    throw new UsageError(`argument ${text.replace(/=.*/s, '=…')}: ${error.message}`);
  }
}

/** Every combination of the `a,b` and `range(…)` among the overrides. The last one varies fastest. */
export function expandSweep(overrides: readonly OverrideArgument[]): Combination[] {
  let combinations: Combination[] = [{ overrides: [], swept: [] }];
  for (const override of overrides) {
    const texts = alternatives(override);
    if (texts && combinations.length * texts.length > MOST_RUNS) throw tooMany();
    combinations = combinations.flatMap((before) =>
      (texts ?? [override.text]).map((text) => ({
        overrides: [...before.overrides, { ...override, text }],
        swept: texts ? [...before.swept, text] : before.swept,
      })),
    );
  }
  return combinations;
}
