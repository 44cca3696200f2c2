import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const here = fileURLToPath(new URL('.', import.meta.url));
export const checkout = join(here, '../..');
const peersFolder = join(checkout, '.interop/peers');

/** Holds the data, the caches and a copy of each contender, so that none writes into the checkout. */
export const workspace = mkdtempSync(join(tmpdir(), 'submit-bench-'));
process.on('exit', () => rmSync(workspace, { recursive: true, force: true }));

/** Makes a function compute its value only on its first call. */
export function once(make) {
  let made;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

const installPeers = once(() => {
  const [wanted, lock] = ['txt', 'lock'].map((extension) => join(here, `requirements.${extension}`));
  const stamp = join(peersFolder, '.installed');
  const pins = readFileSync(wanted, 'utf8') + readFileSync(lock, 'utf8');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === pins) return;
  console.error(`Installing the peers into ${peersFolder}`);
  execFileSync('python3', ['-m', 'venv', peersFolder], { stdio: 'inherit' });
  const pip = ['install', '--quiet', '--disable-pip-version-check', '--requirement', wanted, '--constraint', lock];
  execFileSync(join(peersFolder, 'bin/pip'), pip, { stdio: 'inherit' });
  writeFileSync(stamp, pins);
});

/** A program of the peers' Python environment. */
export function peerProgram(name) {
  installPeers();
  return join(peersFolder, 'bin', name);
}

export const environment = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(SUBMIT_|SPARK_|NODE_|DATA_ROOT)/.test(name)),
  ),
  XDG_CACHE_HOME: join(workspace, 'cache'),
  DO_NOT_TRACK: '1',
  KEDRO_DISABLE_TELEMETRY: '1',
  DBT_SEND_ANONYMOUS_USAGE_STATS: 'false',
  SPARK_LOCAL_IP: '127.0.0.1',
  PYSPARK_PYTHON: join(peersFolder, 'bin/python'),
};

export const peers = join(workspace, 'peers');
/** The example project, with the benchmarks' own jobs, and with the package installed as a user has it. */
export const project = join(workspace, 'project');

const installed = join(workspace, 'node_modules/job-submitter');
cpSync(join(here, 'peers'), peers, { recursive: true });
for (const name of ['jobs', 'ddl', 'configs']) cpSync(join(checkout, name), join(project, name), { recursive: true });
cpSync(join(here, 'project'), project, { recursive: true });
cpSync(join(checkout, 'templates/project/tsconfig.json'), join(project, 'tsconfig.json'));
writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
for (const name of ['bin', 'dist', 'package.json']) {
  cpSync(join(checkout, name), join(installed, name), { recursive: true });
}
symlinkSync(join(checkout, 'node_modules'), join(installed, 'node_modules'));
for (const name of ['@duckdb', 'vitest']) {
  symlinkSync(join(checkout, 'node_modules', name), join(workspace, 'node_modules', name));
}

export const submit = [process.execPath, join(installed, 'bin/submit.js')];

/** Gives the zip of `pipeline`, and the folder that it was unzipped into. */
export const bundle = once(() => {
  const [zip, folder] = [join(workspace, 'packages.zip'), join(workspace, 'release')];
  const options = { cwd: project, env: environment };
  execFileSync(submit[0], [submit[1], 'bundle', '--job', 'pipeline', '--output', zip], options);
  execFileSync('python3', ['-m', 'zipfile', '--extract', zip, folder]);
  return { zip, folder };
});

export function emptyFolder(folder) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}
