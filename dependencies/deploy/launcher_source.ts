import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { sha256 } from '../bundle/archive.ts';
import { FOR_NODE } from '../bundle/esbuild_options.ts';
import { PACKAGE_ROOT } from '../project/this_package.ts';

/** launch.ts as one module. */
export interface Launcher {
  readonly source: string;
  readonly hash: string;
}

const COMPILED = join(PACKAGE_ROOT, 'dist/launch.js');
const CLIENT = '@aws-sdk/client-s3';

/** Takes in just the part of the AWS SDK that signs in, lists and reads. */
async function withS3(): Promise<string> {
  const contents = `export { GetObjectCommand, ListObjectsV2Command, S3Client } from '${CLIENT}';`;
  const { outputFiles } = await build({
    ...FOR_NODE,
    entryPoints: [COMPILED],
    external: ['@aws-sdk/lib-storage'],
    mainFields: ['module', 'main'],
    minify: true,
    // Kubernetes imports it from a data: URL, which createRequire does not take.
    banner: { js: FOR_NODE.banner.js.replace('import.meta.url', 'process.execPath') },
    plugins: [
      {
        name: 'reading only',
        setup(compiler) {
          compiler.onResolve({ filter: new RegExp(`^${CLIENT}$`), namespace: 'file' }, ({ path }) => ({
            path,
            namespace: 'part',
          }));
          compiler.onLoad({ filter: /./, namespace: 'part' }, () => ({ contents, resolveDir: PACKAGE_ROOT }));
        },
      },
    ],
  });
  return outputFiles.map(({ text }) => text).join('');
}

export async function buildLauncher(readsS3: boolean): Promise<Launcher> {
  const source = readsS3 ? await withS3() : readFileSync(COMPILED, 'utf8');
  return { source, hash: sha256(source).slice(0, 12) };
}
