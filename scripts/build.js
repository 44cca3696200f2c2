// Compiles dependencies/ into dist/. Pure-JavaScript libraries on the start-up path are inlined, since loading them as
// loose modules costs more than a small job's whole run.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const inlined = [
  'consola',
  'convict',
  'fastest-levenshtein',
  'jsonc-parser',
  'string-width',
  'yaml',
  'yargs',
  'yargs-parser',
];
const entryPoints = {
  cli: 'dependencies/cli/main.ts',
  index: 'dependencies/index.ts',
  testing: 'dependencies/testing/index.ts',
  vitest: 'dependencies/testing/vitest.ts',
  cucumber: 'dependencies/testing/cucumber.ts',
};

rmSync('dist/chunks', { recursive: true, force: true });
await build({
  entryPoints: Object.fromEntries(Object.entries(entryPoints).filter(([, file]) => existsSync(file))),
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  external: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }).filter(
    (name) => !inlined.includes(name),
  ),
  // Inlined CommonJS libraries require Node's own modules.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
  logLevel: 'warning',
});

if (process.argv.includes('--types')) {
  rmSync('dist/types', { recursive: true, force: true });
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    stdio: 'inherit',
  });
}
