// Becomes dist/load.js, which runs the scripts that scripts/build.js compiles the rest of this package into.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { cacheEntry } from './code_cache.ts';

type Modules = Readonly<Record<string, unknown>>;

const OWN_SCRIPT = './scripts/';
const nodeRequire = createRequire(import.meta.url);
const loaded = new Map<string, unknown>();
const atExit: (() => void)[] = [];

/**
 * V8 compiles a function when it is first called, and its cache holds only those. So the cache is written at the exit,
 * and again after any run that reached further, as told by the number of `require` calls that its modules made.
 */
function compile(file: string, reach: () => number): Script {
  const source = readFileSync(file);
  const entry = cacheEntry(file, `${source.length} ${crc32(source)}`);
  const stored = entry.read();
  const script = new Script(source.toString(), { filename: file, cachedData: stored?.subarray(4) });
  const storedReach = stored && !script.cachedDataRejected ? stored.readUInt32LE() : -1;
  atExit.push(() => {
    if (reach() <= storedReach) return;
    const head = Buffer.alloc(4);
    head.writeUInt32LE(reach());
    entry.write(Buffer.concat([head, script.createCachedData()]));
  });
  return script;
}

process.on('exit', (code) => {
  // A run that failed or was stopped has no time to spare, and has seen less of the code.
  if (code === 0) for (const save of atExit) save();
});

function runScript(name: string): unknown {
  const url = new URL(name, import.meta.url);
  let reach = 0;
  const require = (wanted: string): unknown => {
    reach += 1;
    return load(wanted);
  };
  const module = { exports: {} };
  compile(fileURLToPath(url), () => reach).runInThisContext()(module, module.exports, require, importModule, url.href);
  return module.exports;
}

function load(name: string): unknown {
  if (!loaded.has(name)) loaded.set(name, name.startsWith(OWN_SCRIPT) ? runScript(name) : nodeRequire(name));
  return loaded.get(name);
}

/** A script from V8's cache cannot `import()` by itself. What it imports here, it can then `require`. */
async function importModule(name: string): Promise<unknown> {
  if (name.startsWith(OWN_SCRIPT)) return { ...(load(name) as object), default: load(name) };
  const module: unknown = await import(name);
  if (!name.includes(':')) loaded.set(name, module);
  return module;
}

/** The exports of one of the package's entry points. `imported` holds the ES modules that it needs from the start. */
export function loadEntry(name: string, imported: Modules): unknown {
  for (const [library, module] of Object.entries(imported)) loaded.set(library, module);
  return (load(`${OWN_SCRIPT}core.js`) as Record<string, () => unknown>)[name]?.();
}
