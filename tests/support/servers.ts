import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkout } from './folders.ts';

export const pythonBin = join(checkout, '.interop/python/bin');

export async function freePort(): Promise<number> {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a server and waits until `ready` stops throwing. Gives the function that ends it. */
export async function startServer(command: string, args: string[], ready: () => unknown, options = {}) {
  const { stopWith = 'SIGKILL', ...spawnOptions } = options;
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...spawnOptions });
  let printed = '';
  let ended = false;
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      printed = (printed + text).slice(-4000);
    });
  }
  const exited = new Promise((resolve) => child.on('exit', resolve).on('error', resolve)).then((outcome) => {
    ended = true;
    printed += `\n${outcome}`;
  });
  const kill = () => child.kill(stopWith);
  process.once('exit', kill);
  const stop = async () => {
    process.off('exit', kill);
    kill();
    await exited;
  };
  for (const deadline = Date.now() + 240_000; ; await sleep(250)) {
    try {
      await ready();
      return stop;
    } catch (error) {
      if (!ended && Date.now() < deadline) continue;
      await stop();
      throw new Error(`${command} did not start. \`make test-interop\` installs it.\n${printed}`, { cause: error });
    }
  }
}

/** A folder for `engine.extension_dir`, with the files from the installed wheels. */
export function extensionDir(): string {
  const folder = join(checkout, '.interop/extensions');
  const lib = join(pythonBin, '../lib');
  mkdirSync(folder, { recursive: true });
  for (const name of ['httpfs', 'delta', 'postgres_scanner', 'mysql_scanner', 'sqlite_scanner']) {
    const file = `${name}.duckdb_extension`;
    const wheel = join(lib, readdirSync(lib)[0], `site-packages/duckdb_extension_${name}/extensions/v1.5.5`);
    if (existsSync(join(folder, file))) continue;
    try {
      symlinkSync(join(wheel, file), join(folder, file));
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
  }
  return folder;
}
