import { BadDataError } from '../../errors/errors.ts';
import { Column, toExpression } from '../../frame/column.ts';
import { aggregate as aggregateCall, call, literal } from '../../plan/build.ts';
import { aggregate, filter } from '../../plan/builders.ts';
import { columnOf } from '../../plan/columns.ts';
import type { Expression } from '../../plan/expressions.ts';
import type { Relation } from '../../plan/relations.ts';
import type { Scope } from '../scope.ts';
import type { BoundDataset } from '../storage.ts';
import { type Check, checkedColumns } from './check_declaration.ts';
import { anyOf } from './guards.ts';
import { wrongWrite } from './options.ts';
import { keyCounts, sampleText } from './samples.ts';

interface Outcome {
  /** Null for a check that is not about single rows. */
  readonly failingRows: number | null;
  readonly failure?: () => Promise<string>;
}

function nameOf(check: Check): string {
  if (check.name) return check.name;
  if ('rowCount' in check) return 'row_count';
  const kind = 'notNull' in check ? 'not_null' : 'unique' in check ? 'unique' : 'accepted_values';
  return `${kind}(${checkedColumns(check).join(', ')})`;
}

const rowsText = (count: number): string => `${count} ${count === 1 ? 'row' : 'rows'}`;

const hasNull = (rows: Relation, check: Check): Expression =>
  anyOf(checkedColumns(check).map((name) => call('isnull', columnOf(rows, name))));

/** What makes a row fail a check that looks at one row at a time. As in SQL's CHECK, a null passes. */
function violation(dataset: BoundDataset, rows: Relation, check: Check): Expression | undefined {
  if ('notNull' in check) return hasNull(rows, check);
  if ('acceptedValues' in check) {
    const column = columnOf(rows, check.column);
    const values = check.acceptedValues.flatMap((value) => (value === null ? [] : [literal(value, column.type)]));
    return values.length === 0 ? call('isnotnull', column) : call('not', call('in', column, ...values));
  }
  if (!('predicate' in check)) return undefined;
  const columns = Object.fromEntries(rows.schema.map(({ name }) => [name, new Column(columnOf(rows, name), name)]));
  const holds = toExpression(check.predicate(columns as Parameters<typeof check.predicate>[0]));
  if (holds.type.kind === 'boolean') return call('not', holds);
  throw wrongWrite(dataset, `the predicate of check '${check.name}' must give a condition, such as c.total.gte(0).`);
}

function rowCountOutcome({ min = 0, max = Infinity }: { min?: number; max?: number }, count: number): Outcome {
  if (count >= min && count <= max) return { failingRows: null };
  const bound = count < min ? `at least ${min}` : `at most ${max}`;
  return { failingRows: null, failure: async () => `${rowsText(count)}, where ${bound} must be` };
}

async function outcomesOf(dataset: BoundDataset, checks: readonly Check[], written: Written, scope: Scope) {
  const outcomes = new Map<Check, Outcome>();
  for (const check of checks)
    if ('rowCount' in check) outcomes.set(check, rowCountOutcome(check.rowCount, written.count));
  if (checks.every((check) => outcomes.has(check))) return outcomes;

  const rows = await written.rows();
  const totals = async (input: Relation, aggregates: readonly Expression[]): Promise<number[]> => {
    const named = aggregates.map((expression, at) => [`total_${at}`, expression] as const);
    return ((await scope.runner.collect(aggregate(input, [], named)))[0] ?? []).map(Number);
  };
  const record = (check: Check, failingRows: number, examples: Relation): void => {
    const failure = async () => `${rowsText(failingRows)}, such as\n${await sampleText(dataset, examples, scope)}`;
    outcomes.set(check, failingRows > 0 ? { failingRows, failure } : { failingRows });
  };

  const byRow = checks.flatMap((check) => {
    const fails = violation(dataset, rows, check);
    return fails ? [{ check, fails }] : [];
  });
  const counters = byRow.map(({ fails }) => aggregateCall('count_if', fails));
  const counts = byRow.length > 0 ? await totals(rows, counters) : [];
  for (const [at, { check, fails }] of byRow.entries()) record(check, counts[at] ?? 0, filter(rows, fails));

  for (const check of checks.filter((check) => 'unique' in check)) {
    const { repeated } = keyCounts(filter(rows, call('not', hasNull(rows, check))), checkedColumns(check));
    const occurrences = columnOf(repeated, repeated.schema.at(-1)?.name ?? '');
    const [failingRows = 0] = await totals(repeated, [aggregateCall('sum', occurrences)]);
    record(check, failingRows, repeated);
  }
  return outcomes;
}

/** The rows that a write brings, and the rows that it staged, which for a merge include the existing ones. */
interface Written {
  readonly count: number;
  rows(): Promise<Relation>;
}

/** Runs all the checks and records each. It warns of those that may fail, and throws for those that may not. */
export async function runChecks(dataset: BoundDataset, checks: readonly Check[], written: Written, scope: Scope) {
  const outcomes = await outcomesOf(dataset, checks, written, scope);
  const errors: string[] = [];
  for (const check of checks) {
    const { failingRows = null, failure } = outcomes.get(check) ?? {};
    const { severity = 'error' } = check;
    const name = nameOf(check);
    scope.ledger.checks.push({
      dataset: dataset.name,
      check: name,
      severity,
      passed: !failure,
      failing_rows: failingRows,
    });
    if (!failure) continue;
    const text = `Check ${name} of dataset '${dataset.name}' failed: ${await failure()}`;
    if (severity === 'error') errors.push(text);
    else scope.logger.warn(text);
  }
  if (errors.length > 0) throw new BadDataError(`${errors.join('\n')}\nThe published data is as it was.`);
}
