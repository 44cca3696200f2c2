import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import Module, { createRequire, isBuiltin, register } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../errors/errors.ts';
import { type CacheEntry, cacheEntry } from './code_cache.ts';
import { PACKAGE_NAME, PACKAGE_ROOT, VERSION } from './this_package.ts';

const ENTRY = join(PACKAGE_ROOT, 'dist/index.js');
const SPECIFIERS = /\b(?:from|import|require\s*\()\s*(['"])(.*?)\1/g;
const NEEDS_IMPORT = /\bimport\s*[(.]|\b(?:from|import)\s*\//;

/** Node's hooks are the process's, so each copy of this package shares what was set up. */
const STATE = Symbol.for('job-submitter.typescript-loader');
type State = { package?: Promise<void>; tsconfig?: string | false; hasTsx?: true; import?: Promise<void> };
const shared = globalThis as { [STATE]?: State };
shared[STATE] ??= {};
const hooks = shared[STATE];

interface Compiling {
  _compile(code: string, file: string, ...rest: unknown[]): unknown;
}
interface Loader {
  _load(request: string, ...rest: unknown[]): unknown;
  prototype: Compiling;
}

const loader = Module as unknown as Loader;
const ownRequire = createRequire(import.meta.url);

/** With this and `hookImport`, a job gets the copy of this package that runs it, whether or not its project has one. */
async function hookPackage(): Promise<void> {
  const exports: unknown = await import(pathToFileURL(ENTRY).href);
  const load = loader._load.bind(Module);
  loader._load = (request, ...rest) => (request === PACKAGE_NAME ? exports : load(request, ...rest));
}

/** Where tsx's output for a file is kept. It is not kept where the compiler's options could change unseen. */
function compiledEntry(file: string, source: string): CacheEntry | undefined {
  // Without one in the project, tsx takes the nearest above the working folder.
  const options = hooks.tsconfig ? readFileSync(hooks.tsconfig, 'utf8') : undefined;
  if (options === undefined || options.includes('extends')) return undefined;
  const compilers = ['tsx', 'esbuild'].map((name) => ownRequire(`${name}/package.json`).version);
  return cacheEntry(file, JSON.stringify([VERSION, compilers, hooks.tsconfig, options, source]));
}

/** The self-contained modules that tsx has yet to compile, with their text as it was read. */
const uncompiled = new Map<string, string>();

function hookRequire(): void {
  if (hooks.hasTsx) return;
  hooks.hasTsx = true;
  // This variable is the only way to name the file to this half of tsx.
  const before = process.env.TSX_TSCONFIG_PATH;
  if (hooks.tsconfig) process.env.TSX_TSCONFIG_PATH = hooks.tsconfig;
  try {
    (ownRequire('tsx/cjs/api') as typeof import('tsx/cjs/api')).register();
  } finally {
    if (before === undefined) delete process.env.TSX_TSCONFIG_PATH;
    else process.env.TSX_TSCONFIG_PATH = before;
  }
  const compile = loader.prototype._compile;
  loader.prototype._compile = function (code, file, ...rest) {
    // tsx leaves a required module sloppy, where a write to the frozen config would do nothing without a word.
    const strict = file.endsWith('.ts') ? code.replace(/^(#!.*\n)?/, "$&'use strict';") : code;
    const source = uncompiled.get(file);
    if (source !== undefined && source === readFileSync(file, 'utf8')) {
      compiledEntry(file, source)?.write(Buffer.from(strict));
    }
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

/** The file that tsx takes for a relative name, where that is beyond doubt. */
function resolveRelative(name: string, importer: string): string | undefined {
  const path = resolve(dirname(importer), name);
  const stem = path.replace(/\.[jt]s$/, '');
  const found = [path, `${stem}.ts`, `${stem}.tsx`, `${stem}.js`, `${stem}.jsx`, `${stem}.json`].filter(existsSync);
  const [only, other] = new Set(found);
  if (other !== undefined || only === undefined) return undefined;
  const file = statSync(only).isDirectory() ? join(only, 'index.ts') : only;
  return file.endsWith('.ts') && existsSync(file) ? realpathSync(file) : undefined;
}

interface Source {
  readonly text: string;
  /** The file for each relative name. */
  readonly imports: ReadonlyMap<string, string>;
}

/**
 * A module and all that it reaches, if all are TypeScript that names only this package and Node's modules. In doubt,
 * `undefined`.
 */
function selfContained(entry: string): Map<string, Source> | undefined {
  const sources = new Map<string, Source>();
  const files = new Set([entry]);
  for (const file of files) {
    const text = file.endsWith('.ts') ? readFileSync(file, 'utf8') : undefined;
    if (text === undefined || NEEDS_IMPORT.test(text)) return undefined;
    const imports = new Map<string, string>();
    for (const [, , name = ''] of text.matchAll(SPECIFIERS)) {
      if (name === PACKAGE_NAME || isBuiltin(name)) continue;
      const target = name.startsWith('.') ? resolveRelative(name, file) : undefined;
      if (target === undefined) return undefined;
      imports.set(name, target);
      files.add(target);
    }
    sources.set(file, { text, imports });
  }
  return sources;
}

/** Runs a module as tsx compiled it on an earlier run. Only one that has changed since needs tsx. */
function requireCompiled(file: string, sources: ReadonlyMap<string, Source>): Record<string, unknown> {
  const source = sources.get(file);
  if (source === undefined || ownRequire.cache[file]) return ownRequire(file);
  const code = hooks.hasTsx ? undefined : compiledEntry(file, source.text)?.read();
  if (code === undefined) {
    for (const [path, { text }] of sources) uncompiled.set(path, text);
    hookRequire();
    return ownRequire(file);
  }
  const module = Object.assign(new Module(file), { filename: file }) as Module & Compiling;
  module.require = ((name: string) => {
    const target = source.imports.get(name);
    if (target !== undefined) return requireCompiled(target, sources);
    if (name !== PACKAGE_NAME && !isBuiltin(name)) hookRequire();
    return createRequire(file)(name);
  }) as Module['require'];
  ownRequire.cache[file] = module;
  try {
    module._compile(code.toString(), file);
  } catch (error) {
    delete ownRequire.cache[file];
    throw error;
  }
  module.loaded = true;
  return module.exports;
}

/**
 * Loads a module with tsx and the project's tsconfig.json. The hook for `import` starts a thread, which costs more than
 * a small job's own work, so a module for which `require` means the same does without it.
 */
export async function loadTypeScript(root: string, path: string): Promise<Record<string, unknown>> {
  const file = join(root, path);
  const tsconfig = existsSync(join(root, 'tsconfig.json')) && join(root, 'tsconfig.json');
  hooks.tsconfig ??= tsconfig;
  hooks.package ??= hookPackage();
  await hooks.package;
  const entry = realpathSync(file);
  const sources = hooks.import ? undefined : selfContained(entry);
  if (sources) {
    try {
      return requireCompiled(entry, sources);
    } catch (error) {
      if (!messageOf(error).includes('Top-level await')) throw error;
    }
  }
  hookRequire();
  hooks.import ??= hookImport(tsconfig);
  await hooks.import;
  return import(pathToFileURL(file).href);
}
