import { join } from 'node:path';
import { importModule } from './import_module.ts';
import { modulesIn, type Project } from './project.ts';

/** All that the modules in ddl/ export, each value once. The datasets are among them. */
export async function importDeclarations(project: Project): Promise<unknown[]> {
  const paths = modulesIn(join(project.root, 'ddl'));
  const modules = await Promise.all(paths.map((path) => importModule(project, `ddl/${path}`)));
  return [...new Set(modules.flatMap((module) => Object.values(module)))];
}

/** Datasets lie in a layer above this one, so they are known here by their brand alone. */
export async function datasetNames(project: Project): Promise<string[]> {
  const isDataset = (value: unknown): value is { name: string } =>
    typeof value === 'object' && value !== null && Symbol.for('job-submitter.dataset') in value;
  return (await importDeclarations(project)).filter(isDataset).map(({ name }) => name);
}
