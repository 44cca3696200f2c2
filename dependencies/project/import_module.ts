import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { EXIT, isSubmitError, SubmitError } from '../errors/errors.ts';
import { describeError } from './describe_error.ts';
import type { Project } from './project.ts';

export type ModuleExports = Readonly<Record<string, unknown>>;

const loading = new Set<() => void>();

function giveUpLoading(): void {
  for (const giveUp of loading) giveUp();
}

/** With a top-level `await` that never settles, Node would run out of work and exit as if all were well. */
function unlessStuck<T>(module: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new Error('it waits for a promise that can never settle.'));
    if (loading.size === 0) process.on('beforeExit', giveUpLoading);
    loading.add(giveUp);
    module.then(resolve, reject).finally(() => {
      loading.delete(giveUp);
      if (loading.size === 0) process.off('beforeExit', giveUpLoading);
    });
  });
}

/** Imports one of the project's modules, by its path from the root. */
export async function importModule(project: Project, path: string): Promise<ModuleExports> {
  process.setSourceMapsEnabled(true);
  const load = async (): Promise<ModuleExports> =>
    project.bundleHash === undefined
      ? (await import('./typescript_loader.ts')).loadTypeScript(project.root, path)
      : import(pathToFileURL(join(project.root, path)).href);
  try {
    const module = await unlessStuck(load());
    // In a CommonJS project, the exports arrive as the default one.
    return typeof module.default === 'object' ? { ...module.default, ...module } : module;
  } catch (error) {
    const exitCode = isSubmitError(error) ? error.exitCode : EXIT.failed;
    throw new SubmitError(`Cannot load ${path}: ${describeError(error, project)}`, exitCode, { cause: error });
  }
}
