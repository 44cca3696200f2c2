import type { BuildOptions } from 'esbuild';

/** Compiles to ES modules, in memory. */
export const FOR_NODE = {
  bundle: true,
  write: false,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  logLevel: 'silent',
  // Code that was CommonJS still requires Node's own modules.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
} as const satisfies BuildOptions;
