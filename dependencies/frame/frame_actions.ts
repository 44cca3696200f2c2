import { checkCount, countRows, limit } from '../plan/builders.ts';
import { namesOf } from '../plan/columns.ts';
import { schemaToDdl } from '../plan/ddl.ts';
import type { Relation } from '../plan/relations.ts';
import type { Shape } from '../plan/sql_types.ts';
import type { Tuple, Value } from '../plan/values.ts';
import type { Actions, ShowOptions } from './actions.ts';
import { checkOptions } from './arguments.ts';
import { PLAN } from './plan_of.ts';
import type { Runner } from './runner.ts';
import { formatSchema } from './schema_text.ts';

type Row = Record<string, Value>;

const SHOWN = 20;

function rowMaker(plan: Relation): (tuple: Tuple) => Row {
  const names = namesOf(plan);
  // Spreading a template is quick, and makes even `__proto__` an own key.
  const template: Row = Object.fromEntries(names.map((name) => [name, null]));
  return (tuple) => {
    const row = { ...template };
    for (const [at, name] of names.entries()) row[name] = tuple[at] ?? null;
    return row;
  };
}

function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** The half of a frame that runs its plan. */
export class FrameActions implements Actions<Shape> {
  readonly [PLAN]: Relation;
  protected readonly runner: Runner;

  constructor(plan: Relation, runner: Runner) {
    this[PLAN] = plan;
    this.runner = runner;
  }

  /** The session that runs a frame. */
  static runnerOf(frame: object): Runner {
    return (frame as FrameActions).runner;
  }

  count(): Promise<number> {
    return this.runner.track('count()', async () => Number((await this.runner.collect(countRows(this[PLAN])))[0]?.[0]));
  }

  isEmpty(): Promise<boolean> {
    const plan = countRows(limit(this[PLAN], 1));
    return this.runner.track('isEmpty()', async () => (await this.runner.collect(plan))[0]?.[0] === 0n);
  }

  async #rows(plan: Relation): Promise<Row[]> {
    return (await this.runner.collect(plan)).map(rowMaker(plan));
  }

  collect(): Promise<Row[]> {
    return this.runner.track('collect()', () => this.#rows(this[PLAN]));
  }

  take(count: number): Promise<Row[]> {
    checkCount(count, 'take');
    return this.runner.track('take()', () => this.#rows(limit(this[PLAN], count)));
  }

  first(): Promise<Row | undefined> {
    return this.runner.track('first()', async () => (await this.#rows(limit(this[PLAN], 1)))[0]);
  }

  async *toLocalIterator(): AsyncIterableIterator<Row> {
    const toRow = rowMaker(this[PLAN]);
    for await (const batch of this.runner.rows(this[PLAN])) for (const tuple of batch) yield toRow(tuple);
  }

  toArrow(): ReturnType<Actions<Shape>['toArrow']> {
    return this.runner.track('toArrow()', async () => {
      const [{ toArrow }, rows] = await Promise.all([import('../arrow/to_arrow.ts'), this.runner.collect(this[PLAN])]);
      return toArrow(this[PLAN].schema, rows);
    });
  }

  show(count = SHOWN, options: ShowOptions = {}): Promise<void> {
    checkCount(count, 'show');
    const { truncate: given = true } = checkOptions(options, 'show', ['truncate']);
    const truncate = given === true ? SHOWN : given || undefined;
    if (truncate !== undefined) checkCount(truncate, "show's truncate", 1);
    const plan = limit(this[PLAN], Math.min(count + 1, 2 ** 31 - 1));
    return this.runner.track('show()', async () => {
      const [{ formatTable }, rows] = await Promise.all([import('./table_text.ts'), this.runner.collect(plan)]);
      print(formatTable(plan.schema, rows.slice(0, count), { truncate, more: rows.length > count }));
    });
  }

  explain(): Promise<void> {
    return this.runner.track('explain()', async () => print(await this.runner.explain(this[PLAN])));
  }

  printSchema(): void {
    print(formatSchema(this[PLAN].schema));
  }

  toString(): string {
    return `DataFrame[${schemaToDdl(this[PLAN].schema)}]`;
  }

  /** A log shows the columns, and never the plan, which may hold rows and a database's address. */
  toJSON(): string {
    return this.toString();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}
