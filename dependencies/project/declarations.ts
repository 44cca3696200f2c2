import { join } from 'node:path';
import { importModule } from './import_module.ts';
import { modulesIn, type Project } from './project.ts';

/** All that the modules in ddl/ export, each value once. The datasets are among them. */
export async function importDeclarations(project: Project): Promise<unknown[]> {
  const paths = modulesIn(join(project.root, 'ddl'));
  const modules = await Promise.all(paths.map((path) => importModule(project, `ddl/${path}`)));
  return [...new Set(modules.flatMap((module) => Object.values(module)))];
}
