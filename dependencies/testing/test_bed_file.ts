import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Faults } from '../config/faults.ts';
import { displayName, readConfigFile } from '../config/files/config_file.ts';
import { childOf, childrenOf, isNull, type Node, plainOf, textOf } from '../config/nodes.ts';
import { isDataset } from '../datasets/declaration.ts';
import { UsageError } from '../errors/errors.ts';
import { unknownName } from '../errors/suggest.ts';
import { isRecord } from '../plan/to_value.ts';
import { importModule } from '../project/import_module.ts';
import { findProject, modulesIn, type Project } from '../project/project.ts';
import { readFileRows } from './fixture_rows.ts';
import { type GivenColumns, type Rows, schemaOfGiven } from './given_rows.ts';
import type { Values } from './prepared_job.ts';

const DEFAULT_FILES = ['json', 'yaml', 'yml'].map((extension) => `tests/test_bed.${extension}`);

function defaultFile({ root }: Project): string {
  const [file, twin] = DEFAULT_FILES.filter((path) => existsSync(join(root, path)));
  if (file === undefined) throw new UsageError(`${root} has no test bed: none of ${DEFAULT_FILES.join(', ')}.`);
  if (twin !== undefined) throw new UsageError(`Both ${file} and ${twin} are there. Keep one of the two.`);
  return join(root, file);
}

const isShape = (value: unknown): boolean =>
  isRecord(value) && Object.values(value).every((column) => isRecord(column) && 'nullable' in column);

/** The datasets in ddl/ by their names, and they and the records of types by the names of their exports. */
async function declaredColumns(project: Project): Promise<Map<string, GivenColumns>> {
  const modules = modulesIn(join(project.root, 'ddl')).map((path) => importModule(project, `ddl/${path}`));
  const exported = (await Promise.all(modules)).flatMap((module) => Object.entries(module));
  return new Map([
    ...exported.filter(([, value]) => isDataset(value) || isShape(value)),
    ...exported.flatMap(([, value]) => (isDataset(value) ? [[value.name, value] as const] : [])),
  ] as [string, GivenColumns][]);
}

function checkKeys(node: Node, what: string, known: readonly string[] | undefined, faults: Faults): boolean {
  if (node.kind !== 'map' && !isNull(node)) faults.add(node.origin.place, `${what} must hold keys and values.`);
  for (const [key, { origin }] of node.kind === 'map' && known ? node.entries : []) {
    if (known && !known.includes(key)) faults.add(origin.place, unknownName('key', key, known));
  }
  return node.kind === 'map';
}

/** Reports all the mistakes in a test bed at once, and only then reads its fixtures. */
export async function readTestBed(given: string | undefined, folder: string | undefined) {
  const project = findProject(folder);
  const path = given ?? defaultFile(project);
  const faults = new Faults();
  const { content } = readConfigFile(path, displayName(path, project.root), faults);
  checkKeys(content, 'A test bed', ['data', 'config'], faults);
  const [data, config] = ['data', 'config'].map((key) => {
    const node = childOf(content, key);
    return node && checkKeys(node, key, undefined, faults) ? node : undefined;
  });

  const declared = data ? await declaredColumns(project) : new Map<string, GivenColumns>();
  const fixtures = [...(data ? childrenOf(data) : [])].flatMap(([name, entry]) => {
    checkKeys(entry, `data.${name}`, ['file', 'schema'], faults);
    const [file, schema] = ['file', 'schema'].map((key) => {
      const node = childOf(entry, key);
      if (node?.kind === 'scalar' && !isNull(node)) return { text: textOf(node), place: node.origin.place };
      return void faults.add(entry.origin.place, `data.${name} needs a ${key}, as text.`);
    });
    const columns = schema && declared.get(schema.text);
    if (schema && !columns) faults.add(schema.place, unknownName('schema', schema.text, [...declared.keys()].sort()));
    const found = file && [dirname(path), project.root].map((base) => resolve(base, file.text)).find(existsSync);
    if (file && !found)
      faults.add(file.place, `There is no ${file.text} beside the test bed or in the project's root.`);
    return found && columns ? [{ name, file: found, columns }] : [];
  });
  const errors = [...faults.errors];
  if (errors.length > 0) throw new UsageError(errors.join('\n'));

  const frames = new Map<string, Rows>();
  for (const { name, file, columns } of fixtures) {
    frames.set(name, await readFileRows(file, schemaOfGiven(columns), columns, {}));
  }
  return { project: project.root, data: frames, values: (config ? plainOf(config) : {}) as Values };
}
