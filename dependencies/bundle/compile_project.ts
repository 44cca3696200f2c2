import { existsSync } from 'node:fs';
import { dirname, join, posix, relative, sep } from 'node:path';
import { type BuildFailure, type BuildOptions, build, type Message, type Metafile, type Plugin } from 'esbuild';
import { UsageError } from '../errors/errors.ts';
import { RUNTIME_FOLDER } from '../project/bundle_manifest.ts';
import { PACKAGE_NAME } from '../project/this_package.ts';
import type { Entries } from './archive.ts';
import { FOR_NODE } from './esbuild_options.ts';

const SOURCE = /\.[cm]?[jt]s$/;
/** Stands for an import of another file of the bundle until the importing file's own place is known. */
const LINK = 'bundled:';
const LINKS = /"bundled:([^"]+)"/g;
const RUNTIME = `${LINK}${RUNTIME_FOLDER}/dist/index.js`;

const compiledName = (path: string): string => path.replace(SOURCE, '.mjs');
const packageFolderOf = (path: string): string | undefined => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0];
const isOwn = (path: string): boolean => SOURCE.test(path) && !path.startsWith('../') && !packageFolderOf(path);
const slashed = (from: string, to: string): string => relative(from, to).replaceAll(sep, '/');

/** Leaves the project's modules as files of their own, so that `import.meta.url` finds the data files beside them. */
function links(root: string, modules: ReadonlySet<string>): Plugin {
  return {
    name: 'links',
    setup(compiler) {
      compiler.onResolve({ filter: new RegExp(`^${PACKAGE_NAME}$`) }, ({ kind }) =>
        kind === 'require-call' ? { path: PACKAGE_NAME, namespace: 'required' } : { path: RUNTIME, external: true },
      );
      compiler.onLoad({ filter: /./, namespace: 'required' }, () => ({ contents: `export * from '${PACKAGE_NAME}';` }));
      compiler.onResolve(
        { filter: /./, namespace: 'file' },
        async ({ path, importer, kind, resolveDir, pluginData }) => {
          if (pluginData || kind === 'require-call' || !modules.has(slashed(root, importer))) return undefined;
          const target = slashed(
            root,
            (await compiler.resolve(path, { importer, kind, resolveDir, pluginData: true })).path,
          );
          return modules.has(target) ? { path: LINK + compiledName(target), external: true } : undefined;
        },
      );
      compiler.onLoad({ filter: /\.node$/ }, ({ path }) => ({
        errors: [{ text: `${slashed(root, path)} is native code` }],
      }));
    },
  };
}

function described({ location, text }: Message): string {
  const plain = text.replace(
    'will not be bundled because the argument is not a string literal',
    'names its module only at run time',
  );
  return location ? `${location.file}:${location.line}: ${plain}` : plain;
}

function refusal(faults: readonly string[]): UsageError {
  return new UsageError(`Cannot bundle:\n${[...new Set(faults)].map((fault) => `  ${fault}`).join('\n')}`);
}

async function compile(root: string, paths: readonly string[], options: BuildOptions) {
  return build({
    ...options,
    ...FOR_NODE,
    absWorkingDir: root,
    entryPoints: paths.map((path) => ({ in: `./${path}`, out: path.replace(SOURCE, '') })),
    outdir: root,
    outExtension: { '.js': '.mjs' },
    allowOverwrite: true,
    keepNames: true,
    metafile: true,
    define: { __dirname: 'import.meta.dirname', __filename: 'import.meta.filename' },
    logOverride: { 'unsupported-dynamic-import': 'warning', 'unsupported-require-call': 'warning' },
  }).catch((error: BuildFailure) => {
    throw error.errors ? refusal(error.errors.map(described)) : error;
  });
}

/** Packages that find their native code at run time, where no bundler sees it. */
function nativePackages(root: string, { inputs }: Metafile): string[] {
  const folders = new Set(Object.keys(inputs).flatMap((path) => packageFolderOf(path) ?? []));
  return [...folders].filter((folder) =>
    ['binding.gyp', 'prebuilds'].some((name) => existsSync(join(root, folder, name))),
  );
}

/** Compiles these modules, all that they import from the project, and their npm dependencies. */
export async function compileProject(
  root: string,
  paths: readonly string[],
): Promise<{ entries: Entries; warnings: string[] }> {
  const survey = await compile(root, paths, { plugins: [links(root, new Set())] });
  const dynamic = survey.warnings.filter(({ id }) => id.startsWith('unsupported-'));
  const isOwnMessage = ({ location }: Message): boolean => isOwn(location?.file ?? '');
  const faults = [
    ...dynamic.filter(isOwnMessage).map(described),
    ...nativePackages(root, survey.metafile).map((folder) => `${folder} holds native code`),
  ];
  if (faults.length > 0) throw refusal(faults);

  // A CommonJS module's named exports exist only once it runs, so it is inlined where it is used.
  const modules = Object.entries(survey.metafile.inputs)
    .filter(([path, { format }]) => isOwn(path) && format === 'esm')
    .map(([path]) => path);
  const { outputFiles } = await compile(root, [...new Set([...paths, ...modules])].sort(), {
    plugins: [links(root, new Set(modules))],
    splitting: true,
    chunkNames: `${RUNTIME_FOLDER}/vendor/[hash]`,
    sourcemap: 'linked',
    sourcesContent: false,
  });
  const entries: Entries = new Map();
  for (const { path, text } of outputFiles) {
    const linked = text.replace(LINKS, (_, target: string) => {
      return `"./${posix.relative(slashed(root, dirname(path)), target)}"`;
    });
    entries.set(slashed(root, path), Buffer.from(linked));
  }
  const warnings = dynamic.map((message) => `${described(message)}; that module is not in the bundle`);
  return { entries, warnings: [...new Set(warnings)] };
}
