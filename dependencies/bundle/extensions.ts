import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Settings } from '../config/settings.ts';
import {
  DUCKDB_VERSION,
  duckDbPlatform,
  type ExtensionName,
  extensionAdvice,
  findExtension,
} from '../engines/extension_files.ts';
import { messageOf, UsageError } from '../errors/errors.ts';
import { cacheFolder } from '../project/cache_folder.ts';
import { sha256 } from './archive.ts';

const REPOSITORY = 'https://extensions.duckdb.org';
const DOWNLOAD_MS = 300_000;

/** An extension ends in fields of 32 bytes, each filled with zeros, and then a signature. */
function isBuiltFor(content: Buffer, platform: string): boolean {
  const fields = content.subarray(-512, -256).toString('latin1').split('\0');
  return fields.includes(platform) && fields.includes(`v${DUCKDB_VERSION}`);
}

/** From where DuckDB itself installs it, which checks the signature when it loads the file. */
async function download(name: ExtensionName, platform: string, repository: string): Promise<Buffer> {
  const url = `${repository.replace(/\/$/, '')}/v${DUCKDB_VERSION}/${platform}/${name}.duckdb_extension.gz`;
  const cached = join(cacheFolder('extensions'), sha256(url));
  if (existsSync(cached)) return readFileSync(cached);
  try {
    const answer = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_MS) });
    if (!answer.ok) throw new Error(`the server answered ${answer.status}`);
    const content = gunzipSync(await answer.arrayBuffer());
    if (!isBuiltFor(content, platform)) throw new Error('it is not that extension');
    writeFileSync(`${cached}.${process.pid}`, content);
    renameSync(`${cached}.${process.pid}`, cached);
    return content;
  } catch (error) {
    throw new UsageError(
      `Cannot bundle DuckDB's ${name} extension for ${platform}: it is not on this machine, and its download failed ` +
        `(${messageOf(error)}). ${extensionAdvice(name)}`,
    );
  }
}

/** One extension for a platform such as `linux-x64`. A folder that holds another platform's is passed over. */
export async function extensionFile(
  name: ExtensionName,
  nodePlatform: string,
  engines: readonly Settings['engine'][],
): Promise<Uint8Array> {
  const platform = duckDbPlatform(nodePlatform);
  const folders = [
    ...engines.flatMap(({ extension_dir }) => extension_dir ?? []),
    join(homedir(), '.duckdb/extensions'),
  ];
  for (const folder of new Set(folders)) {
    const file = findExtension(name, folder, platform);
    const content = file === undefined ? undefined : readFileSync(file);
    if (content && isBuiltFor(content, platform)) return content;
  }
  const [mirror] = engines.flatMap(({ conf }) => conf.custom_extension_repository ?? []);
  return download(name, platform, String(mirror ?? REPOSITORY));
}
