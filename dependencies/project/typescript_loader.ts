import { existsSync } from 'node:fs';
import Module, { register } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { register as registerRequire } from 'tsx/cjs/api';
import { register as registerImport } from 'tsx/esm/api';
import { PACKAGE_NAME, PACKAGE_ROOT } from './this_package.ts';

const REGISTERED = Symbol.for('job-submitter.typescript-loader');

type Resolver = { _resolveFilename(request: string, ...rest: unknown[]): string };

/** A job gets the copy of this package that runs it, whether or not its project has one installed. */
function pinThisPackage(): void {
  const entry = join(PACKAGE_ROOT, 'dist/index.js');
  const hook = `export const resolve = (name, context, next) =>
    name === ${JSON.stringify(PACKAGE_NAME)}
      ? { url: ${JSON.stringify(pathToFileURL(entry).href)}, shortCircuit: true }
      : next(name, context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
  const resolver = Module as unknown as Resolver;
  const resolveFilename = resolver._resolveFilename.bind(Module);
  resolver._resolveFilename = (request, ...rest) =>
    request === PACKAGE_NAME ? entry : resolveFilename(request, ...rest);
}

/** Lets `import` and `require` take TypeScript from now on, with the project's tsconfig.json. */
export function loadTypeScriptFrom(root: string): void {
  if (REGISTERED in globalThis) return;
  Object.defineProperty(globalThis, REGISTERED, { value: true });
  const tsconfig = join(root, 'tsconfig.json');
  registerImport({ tsconfig: existsSync(tsconfig) && tsconfig });
  registerRequire();
  pinThisPackage();
}
