import { builtinModules } from 'node:module';
import { runInNewContext } from 'node:vm';

/** Something that every Node.js process has, so that it need not be copied. */
export interface Builtin {
  /** The expression that gives it. */
  readonly code: string;
  /** The module that it belongs to, if a UDF may not use that one. */
  readonly forbidden: string | undefined;
}

/** Node's modules that compute, and so give the same on any machine. */
export const ALLOWED_MODULES = [
  'assert',
  'buffer',
  'crypto',
  'events',
  'net',
  'path',
  'punycode',
  'querystring',
  'string_decoder',
  'url',
  'util',
  'zlib',
];

const NODE_GLOBALS = [
  'Buffer',
  'URL',
  'URLSearchParams',
  'TextEncoder',
  'TextDecoder',
  'structuredClone',
  'atob',
  'btoa',
];

/** The language's and Node's own objects, functions and symbols. Only a module that is loaded can be referred to. */
export function findBuiltins(): ReadonlyMap<unknown, Builtin> {
  const found = new Map<unknown, Builtin>([[globalThis, { code: 'globalThis', forbidden: undefined }]]);
  const add = (value: unknown, code: string, depth: number, forbidden?: string): void => {
    if ((Object(value) !== value && typeof value !== 'symbol') || found.has(value)) return;
    found.set(value, { code, forbidden });
    if (depth === 0) return;
    for (const key of Object.getOwnPropertyNames(value)) {
      const member: unknown = Object.getOwnPropertyDescriptor(value, key)?.value;
      add(member, `${code}[${JSON.stringify(key)}]`, depth - 1, forbidden);
    }
  };
  const language: string[] = runInNewContext('Object.getOwnPropertyNames(globalThis)');
  for (const name of [...language, ...NODE_GLOBALS]) add(Reflect.get(globalThis, name), name, 3);

  const loaded = new Set<string>(Reflect.get(process, 'moduleLoadList'));
  // `module` holds the users' own modules, and `process` has rules of its own.
  const modules = [...ALLOWED_MODULES, ...builtinModules].filter(
    (name) => loaded.has(`NativeModule ${name}`) && name !== 'module' && name !== 'process',
  );
  for (const name of modules) {
    const forbidden = ALLOWED_MODULES.includes(name) ? undefined : `node:${name}`;
    add(process.getBuiltinModule(name), `process.getBuiltinModule('${name}')`, 2, forbidden);
  }
  return found;
}
