import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { readText } from '../config/files/read_text.ts';
import { messageOf, UsageError } from '../errors/errors.ts';
import { PACKAGE_NAME } from '../project/this_package.ts';
import { type Entries, staysInside } from './archive.ts';
import { filesBelow } from './files_below.ts';

const CONFIG_FILE = /\.(ya?ml|json)$/;
/** These travel compiled. Their source beside them would be a second job of the same name. */
const MODULE = /^(jobs|ddl)\/.*\.m?[jt]s$/;
const DOT_ENV = /^\.env(\.|$)|\.env$/;

/** The config files, but for those of the jobs that are left out. */
export function configEntries(confDir: string, otherJobs: readonly string[]): Entries {
  const isWanted = (path: string): boolean =>
    CONFIG_FILE.test(path) && !otherJobs.some((job) => dirname(path) === `jobs/${job}`);
  const paths = existsSync(confDir) ? filesBelow(confDir).filter(isWanted) : [];
  return new Map(paths.map((path) => [`configs/${path}`, readFileSync(join(confDir, path))]));
}

/** The files and folders that package.json lists under `"job-submitter": { "files": [...] }`. */
function declaredPaths(root: string): string[] {
  const file = join(root, 'package.json');
  let paths: unknown;
  try {
    paths = existsSync(file) ? (JSON.parse(readText(file))[PACKAGE_NAME]?.files ?? []) : [];
  } catch (error) {
    throw new UsageError(`Cannot read ${file}: ${messageOf(error)}`);
  }
  if (Array.isArray(paths) && paths.every((path) => typeof path === 'string')) return paths;
  throw new UsageError(`${file}: "${PACKAGE_NAME}".files must be a list of paths, such as ["resources"].`);
}

/** The declared data files. `dataFolders` are where runs keep their datasets, which no bundle takes. */
export function dataEntries(root: string, dataFolders: readonly string[]): Entries {
  const entries: Entries = new Map();
  for (const declared of declaredPaths(root)) {
    const refuse = (reason: string): UsageError =>
      new UsageError(`Cannot bundle '${declared}', which package.json lists: ${reason}.`);
    const place = resolve(root, declared);
    const path = relative(root, place).replaceAll(sep, '/');
    if (!staysInside(path)) throw refuse('it is not a file or folder inside the project');
    if (!existsSync(place)) throw refuse('there is no such file or folder');
    for (const file of statSync(place).isDirectory() ? filesBelow(place).map((below) => `${path}/${below}`) : [path]) {
      const real = realpathSync(join(root, file));
      if (DOT_ENV.test(basename(real)) || DOT_ENV.test(basename(file))) throw refuse(`${file} is a .env file`);
      const data = dataFolders.find((folder) => real.startsWith(folder + sep));
      if (data) throw refuse(`${file} lies in the data folder ${relative(root, data)}`);
      if (!MODULE.test(file)) entries.set(file, readFileSync(real));
    }
  }
  return entries;
}
