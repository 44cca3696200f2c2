import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { EXIT, isSubmitError, SubmitError } from '../errors/errors.ts';
import { describeError } from './describe_error.ts';
import type { Project } from './project.ts';

export type ModuleExports = Readonly<Record<string, unknown>>;

/** Imports one of the project's modules, by its path from the root. */
export async function importModule(project: Project, path: string): Promise<ModuleExports> {
  process.setSourceMapsEnabled(true);
  if (project.bundleHash === undefined) (await import('./typescript_loader.ts')).loadTypeScriptFrom(project.root);
  try {
    const module: ModuleExports = await import(pathToFileURL(join(project.root, path)).href);
    // In a CommonJS project, the exports arrive as the default one.
    return typeof module.default === 'object' ? { ...module.default, ...module } : module;
  } catch (error) {
    const exitCode = isSubmitError(error) ? error.exitCode : EXIT.failed;
    throw new SubmitError(`Cannot load ${path}: ${describeError(error, project)}`, exitCode, { cause: error });
  }
}
