// Compiles dependencies/ into dist/, and with --types writes the declarations too.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { licenceNotices } from './licence_notices.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

// Other libraries are inlined: loading them as loose modules costs more than a small job's whole run. These hold
// native code, or have objects that users see.
const external = [
  '@duckdb/node-bindings',
  'apache-arrow',
  'esbuild',
  'parquet-wasm',
  'tsx',
  ...Object.keys(peerDependencies),
];
const entryPoints = {
  cli: 'dependencies/cli/main.ts',
  index: 'dependencies/index.ts',
  testing: 'dependencies/testing/index.ts',
  vitest: 'dependencies/testing/vitest.ts',
  cucumber: 'dependencies/testing/cucumber.ts',
};

rmSync('dist/chunks', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints,
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  external,
  // Inlined CommonJS libraries require Node's own modules.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
  metafile: true,
  logLevel: 'warning',
});
writeFileSync('dist/THIRD_PARTY_NOTICES.txt', licenceNotices(Object.keys(metafile.inputs)));

if (process.argv.includes('--types')) {
  for (const folder of ['dist/types', 'dist/types-commonjs']) rmSync(folder, { recursive: true, force: true });
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    stdio: 'inherit',
  });
  // Node can require an ES module, but under `module: node16` TypeScript does not believe it.
  cpSync('dist/types', 'dist/types-commonjs', { recursive: true });
  writeFileSync('dist/types-commonjs/package.json', '{ "type": "commonjs" }\n');
}
