import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join, relative, sep } from 'node:path';

/** What git printed, or `undefined` if it failed. */
function git(folder: string, ...args: string[]): string | undefined {
  try {
    return execFileSync('git', args, { cwd: folder, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 30 });
  } catch {
    return undefined;
  }
}

const isOwn = (path: string): boolean => !/(^|\/)node_modules(\/|$)/.test(path);

/** Paths that git gives from the top of the repository, as paths from `root`. */
function pathsFrom(root: string, ...args: string[]): string[] | undefined {
  const top = git(root, 'rev-parse', '--show-toplevel')?.replace(/\n$/, '');
  const paths = top === undefined ? undefined : git(top, ...args)?.split('\0');
  return paths
    ?.filter((path) => path !== '' && isOwn(path))
    .map((path) => relative(root, join(top ?? '', path)).replaceAll(sep, '/'));
}

function walk(root: string, folder = ''): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true })
    .filter(({ name }) => !name.startsWith('.') && isOwn(name))
    .flatMap((entry) => (entry.isDirectory() ? walk(root, `${folder}${entry.name}/`) : [folder + entry.name]));
}

/** The repository's files that git does not ignore, by their paths from the project. */
export function listFiles(root: string): string[] {
  const listed = pathsFrom(root, 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  // A project in an ignored folder has no file that git knows of.
  return listed?.some((path) => !path.startsWith('../')) ? [...new Set(listed)].sort() : walk(root).sort();
}

/** All that changed since HEAD parted from `ref`, committed or not; or why that cannot be known. */
export function changedSince(root: string, ref: string): { files: string[] } | { problem: string } {
  if (!git(root, 'ls-files', '--cached', '--others', '--exclude-standard', '--directory')) {
    return { problem: 'the project is in no git repository' };
  }
  const commit = git(root, 'rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`)?.trim();
  if (!commit) return { problem: `git does not know '${ref}'` };
  const base = git(root, 'merge-base', commit, 'HEAD')?.trim();
  if (!base) return { problem: `'${ref}' and HEAD have no common commit, as in a shallow clone` };
  const edited = pathsFrom(root, 'diff', '-z', '--name-only', '--no-renames', base, '--');
  const added = pathsFrom(root, 'ls-files', '-z', '--others', '--exclude-standard');
  return edited && added ? { files: [...new Set([...edited, ...added])].sort() } : { problem: 'git diff failed' };
}
