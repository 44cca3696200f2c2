import { existsSync, readFileSync } from 'node:fs';
import Module, { createRequire, isBuiltin, register } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../errors/errors.ts';
import { PACKAGE_NAME, PACKAGE_ROOT } from './this_package.ts';

const ENTRY = join(PACKAGE_ROOT, 'dist/index.js');
const SPECIFIERS = /\b(?:from|import|require\s*\()\s*(['"])(.*?)\1/g;
const NEEDS_IMPORT = /\bimport\s*[(.]|\b(?:from|import)\s*\//;

/** Node's hooks are the process's, so each copy of this package shares what was set up. */
const STATE = Symbol.for('job-submitter.typescript-loader');
type State = { require?: Promise<void>; import?: Promise<void> };
const shared = globalThis as { [STATE]?: State };
shared[STATE] ??= {};
const hooks = shared[STATE];

interface Loader {
  _load(request: string, ...rest: unknown[]): unknown;
  prototype: { _compile(code: string, file: string, ...rest: unknown[]): unknown };
}

const ownRequire = createRequire(import.meta.url);

/** With both hooks, a job gets the copy of this package that runs it, whether or not its project has one installed. */
async function hookRequire(tsconfig: string | false): Promise<void> {
  const exports: unknown = await import(pathToFileURL(ENTRY).href);
  // This variable is the only way to name the file to this half of tsx.
  const before = process.env.TSX_TSCONFIG_PATH;
  if (tsconfig) process.env.TSX_TSCONFIG_PATH = tsconfig;
  try {
    (ownRequire('tsx/cjs/api') as typeof import('tsx/cjs/api')).register();
  } finally {
    if (before === undefined) delete process.env.TSX_TSCONFIG_PATH;
    else process.env.TSX_TSCONFIG_PATH = before;
  }
  const loader = Module as unknown as Loader;
  const load = loader._load.bind(Module);
  loader._load = (request, ...rest) => (request === PACKAGE_NAME ? exports : load(request, ...rest));
  // tsx leaves a required module sloppy, where a write to the frozen config would do nothing without a word.
  const compile = loader.prototype._compile;
  loader.prototype._compile = function (code, file, ...rest) {
    const strict = file.endsWith('.ts') ? code.replace(/^(#!.*\n)?/, "$&'use strict';") : code;
    return compile.call(this, strict, file, ...rest);
  };
}

async function hookImport(tsconfig: string | false): Promise<void> {
  (await import('tsx/esm/api')).register({ tsconfig });
  const hook = `export const resolve = (name, context, next) =>
    name === ${JSON.stringify(PACKAGE_NAME)}
      ? { url: ${JSON.stringify(pathToFileURL(ENTRY).href)}, shortCircuit: true }
      : next(name, context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
}

/** Whether a module and all that it reaches are TypeScript that names only this package and Node's modules. In doubt, no. */
function isSelfContained(file: string, seen = new Set<string>()): boolean {
  if (seen.has(file)) return true;
  seen.add(file);
  const text = file.endsWith('.ts') ? readFileSync(file, 'utf8') : undefined;
  if (text === undefined || NEEDS_IMPORT.test(text)) return false;
  return [...text.matchAll(SPECIFIERS)].every(([, , name = '']) => {
    if (name === PACKAGE_NAME || isBuiltin(name)) return true;
    try {
      return name.startsWith('.') && isSelfContained(createRequire(file).resolve(name), seen);
    } catch {
      return false;
    }
  });
}

/**
 * Loads a module with tsx and the project's tsconfig.json. The hook for `import` starts a thread, which costs more than
 * a small job's own work, so a module for which `require` means the same does without it.
 */
export async function loadTypeScript(root: string, path: string): Promise<Record<string, unknown>> {
  const file = join(root, path);
  const tsconfig = existsSync(join(root, 'tsconfig.json')) && join(root, 'tsconfig.json');
  hooks.require ??= hookRequire(tsconfig);
  await hooks.require;
  if (!hooks.import && isSelfContained(file)) {
    try {
      return ownRequire(file);
    } catch (error) {
      if (!messageOf(error).includes('Top-level await')) throw error;
    }
  }
  hooks.import ??= hookImport(tsconfig);
  await hooks.import;
  return import(pathToFileURL(file).href);
}
