import { delimiter, resolve } from 'node:path';
import { unknownName } from '../../errors/suggest.ts';
import type { Faults } from '../faults.ts';
import { ConfigFolder } from '../files/folder.ts';
import { childOf } from '../nodes.ts';
import type { ConfigRequest, Variables } from '../request.ts';
import { choiceOf } from './defaults_entries.ts';

export const DEFAULT_ENV = 'local';

export type FolderRequest = Pick<ConfigRequest, 'projectDir' | 'confDir'>;

/** The account-level folders, lowest first, and last the project's own. */
export function configFolders(request: FolderRequest, variables: Variables, faults: Faults): ConfigFolder[] {
  const open = (path: string, place?: string): ConfigFolder => {
    const folder = new ConfigFolder(resolve(path), request.projectDir, faults);
    if (place !== undefined && !folder.hasGroup('')) faults.add(place, `There is no folder ${path}.`);
    return folder;
  };
  const { confDir, projectDir } = request;
  const own = confDir === undefined ? open(resolve(projectDir, 'configs')) : open(confDir, '--conf-dir');
  const shared = (variables.SUBMIT_CONF_PATH ?? '').split(delimiter).filter((path) => path !== '');
  return [...shared.map((path) => open(path, 'SUBMIT_CONF_PATH')).filter(({ path }) => path !== own.path), own];
}

/** Those with a file in env/, or among the job's files. */
export function environmentsIn(folders: readonly ConfigFolder[], job?: string): string[] {
  const names = folders.flatMap((folder) => [
    ...folder.options('env'),
    ...(job === undefined ? [] : folder.options(`jobs/${job}`).filter((name) => name !== 'config')),
  ]);
  return [...new Set(names)].sort();
}

/** The environment after all that it extends, by the `extends:` keys of the files in these groups. */
export function lineageOf(
  env: string,
  folders: readonly ConfigFolder[],
  groups: readonly string[],
  known: readonly string[],
  faults: Faults,
): string[] {
  const done = new Set<string>();
  const visit = (name: string, open: readonly string[]): void => {
    const keys = groups.flatMap((group) =>
      folders.flatMap((folder) => childOf(folder.file(`${group}/${name}`)?.content, 'extends') ?? []),
    );
    for (const key of keys) {
      const [{ place }, parents] = [key.origin, choiceOf(key)];
      if (parents === undefined) faults.add(place, "'extends' takes an environment's name, or a list of them.");
      for (const parent of [parents ?? []].flat()) {
        if (open.includes(parent)) faults.add(place, `'extends' goes in a circle: ${[...open, parent].join(' -> ')}.`);
        else if (!known.includes(parent)) faults.add(place, unknownName('environment', parent, known));
        else if (!done.has(parent)) visit(parent, [...open, parent]);
      }
    }
    done.add(name);
  };
  visit(env, [env]);
  return [...done];
}
