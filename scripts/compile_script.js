import { tokenizer, tokTypes } from 'acorn';
import { build } from 'esbuild';

export const FOR_NODE = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  metafile: true,
  logLevel: 'warning',
};

function withoutImportCalls(code) {
  if (!code.includes('import(')) return code;
  const places = [...tokenizer(code, { ecmaVersion: 'latest' })].filter(({ type }) => type === tokTypes._import);
  const calls = places.filter(({ end }) => code[end] === '(').map(({ start }) => start);
  return [0, ...calls].map((start, at) => code.slice(start, calls[at])).join('$');
}

/** Compiles CommonJS text, and all that it reaches, into one function for project/load_scripts.ts to call. */
export async function compileScript(contents, options) {
  const { outputFiles, metafile } = await build({
    ...FOR_NODE,
    ...options,
    stdin: { contents, resolveDir: '.' },
    format: 'cjs',
    write: false,
    define: { 'import.meta.url': '$url' },
  });
  const body = withoutImportCalls(outputFiles[0].text);
  return {
    code: `(function (module, exports, require, $import, $url) {\n'use strict';\n${body}})\n`,
    inputs: Object.keys(metafile.inputs),
  };
}
