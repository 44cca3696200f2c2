import { fail } from 'node:assert';
import { type Dataset, isDataset } from '../datasets/declaration.ts';
import { messageOf, UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { importDeclarations } from '../project/declarations.ts';
import { findProject } from '../project/project.ts';
import type { TimeArguments } from '../time/window.ts';
import { assertFrameEqual } from './compare/assertions.ts';
import { type Grid, objectsOf, type PartialRow, readGrid } from './given_rows.ts';
import { openMemory } from './memory/in_memory.ts';
import type { Memory } from './memory/memory_storage.ts';
import { layoutOf, type Part, withPathKeys } from './partitioned_rows.ts';
import { sharedFrame } from './test_frames.ts';

type Row = PartialRow<Dataset['schema']>;

async function datasetNamed(name: string): Promise<Dataset> {
  const datasets = (await importDeclarations(findProject())).filter(isDataset);
  const found = datasets.find((dataset) => dataset.name === name);
  if (found) return found;
  throw new UsageError(unknownName('table', name, datasets.map((dataset) => dataset.name).sort()));
}

const rowsIn = (grid: Grid, dataset: Dataset): Row[] =>
  objectsOf(readGrid(grid, withPathKeys(layoutOf(dataset)))) as Row[];

/** What the steps of one scenario have given, and how its latest run went. */
export class Scenario {
  time: TimeArguments = {};
  readonly #memory: Memory = new Map();
  readonly #datasets = openMemory({}, {}, this.#memory);
  readonly #overrides: string[] = [];
  readonly #defaults = new Map<Dataset, Row>();
  readonly #tables: { dataset: Dataset; rows: Row[] }[] = [];
  #hasRun = false;
  #failure: { readonly error: unknown; isSeen: boolean } | undefined;

  async giveRows(name: string, grid: Grid): Promise<void> {
    const dataset = await datasetNamed(name);
    this.#tables.push({ dataset, rows: rowsIn(grid, dataset) });
  }

  async giveDefaults(name: string, grid: Grid): Promise<void> {
    const dataset = await datasetNamed(name);
    const [row, other] = rowsIn(grid, dataset);
    if (!row || other) throw new UsageError('Default columns are a header and one row of values.');
    this.#defaults.set(dataset, { ...this.#defaults.get(dataset), ...row });
  }

  async giveAbsent(name: string): Promise<void> {
    this.#datasets.absent(await datasetNamed(name));
  }

  giveConfig(pairs: readonly (readonly string[])[]): void {
    if (pairs.some((pair) => pair.length !== 2)) throw new UsageError('Each row of config values is | key | value |.');
    this.#overrides.push(...pairs.map((pair) => pair.join('=')));
  }

  async start(job: string): Promise<void> {
    this.throwUnexpectedFailure();
    for (const { dataset, rows } of this.#tables.splice(0)) {
      this.#datasets.given(dataset, rows, { defaults: this.#defaults.get(dataset) ?? {} });
    }
    this.#hasRun = true;
    this.#failure = undefined;
    await this.#datasets.run(job, { ...this.time, overrides: this.#overrides }).catch((error: unknown) => {
      this.#failure = { error, isSeen: false };
    });
  }

  /** A failure that no step asked about fails the scenario. */
  throwUnexpectedFailure(): void {
    const failure = this.#failure;
    if (!failure || failure.isSeen) return;
    failure.isSeen = true;
    throw failure.error;
  }

  #checkHasRun(): void {
    if (!this.#hasRun) throw new UsageError('No job was started. Add a step: When the job "NAME" is started');
  }

  expectSuccess(): void {
    this.#checkHasRun();
    this.throwUnexpectedFailure();
    if (this.#failure) throw this.#failure.error;
  }

  expectFailure(text: string): void {
    this.#checkHasRun();
    if (!this.#failure) fail(`The job succeeded, but was expected to fail with: ${text}`);
    this.#failure.isSeen = true;
    const message = messageOf(this.#failure.error);
    if (!message.includes(text)) fail(`The job was expected to fail with: ${text}\nIt failed with: ${message}`);
  }

  /** What the scenario's runs have written, without the rows that it gave. */
  #written({ name }: Dataset): readonly Part[] {
    this.#checkHasRun();
    this.throwUnexpectedFailure();
    const parts = this.#memory.get(name)?.parts ?? [];
    return parts.filter(({ isWritten }) => isWritten);
  }

  async expectNoWrite(name: string): Promise<void> {
    if (this.#written(await datasetNamed(name)).length > 0) fail(`The table '${name}' was written.`);
  }

  /** Only the columns that the step lists are compared. */
  async expectRows(name: string, grid: Grid): Promise<void> {
    const dataset = await datasetNamed(name);
    const parts = this.#written(dataset);
    if (parts.length === 0) fail(`The table '${name}' was not written.`);
    const layout = layoutOf(dataset);
    const schema = withPathKeys(layout);
    const inPath = schema.slice(layout.schema.length);
    const rows = parts.flatMap(({ partition, rows: own }) =>
      own.map((row) => [...row, ...inPath.map((key) => partition[key.name] ?? null)]),
    );
    const expected = sharedFrame(readGrid(grid, schema));
    const ignoreColumns = schema.map((field) => field.name).filter((column) => !expected.columns.includes(column));
    await assertFrameEqual(sharedFrame({ schema, rows }), expected, { ignoreColumns });
  }
}
