import type { Store } from '../datasets/stores/store.ts';
import { isS3, requireStore } from '../datasets/stores/store_of.ts';
import { UsageError } from '../errors/errors.ts';
import type { Launcher } from './launcher_source.ts';
import { type Definition, fingerprint, type Site } from './pointer.ts';
import { SCHEDULERS } from './schedulers/schedulers.ts';

export interface DefinitionFile {
  readonly store: Store;
  readonly location: string;
  readonly text: string;
  readonly definition: Definition;
  /** Jobs share a launcher, and a running one may need it, so it is never removed. */
  readonly isLauncher: boolean;
}

/** What makes a file as it should be. A missing `before` creates it, and a missing `after` removes it. */
export interface FileChange extends Omit<DefinitionFile, 'text'> {
  readonly before: string | undefined;
  readonly after: string | undefined;
}

/** Tells this deployment's files from a person's, and from those of another environment or project. */
const heading = ({ releases, current }: Site): string =>
  `# Written by submit deploy for ${JSON.stringify(`${releases}/${current}`)}. The next deploy undoes any edit.\n`;

function launcherFlags({ releases, current }: Site, definition: Definition): string[] {
  const s3 = Object.entries(definition.s3).filter(([, value]) => value !== null);
  return [
    `--releases=${releases}`,
    `--current=${current}`,
    `--name=${definition.name}`,
    `--definition=${fingerprint(definition)}`,
    ...(isS3(releases) && s3.length > 0 ? [`--s3=${JSON.stringify(Object.fromEntries(s3))}`] : []),
  ];
}

/** The schedulers' files for these jobs, each launcher before the files that name it. */
export async function compileFiles(
  site: Site,
  launcher: Launcher,
  definitions: readonly Definition[],
): Promise<DefinitionFile[]> {
  const files = new Map<string, DefinitionFile>();
  for (const definition of definitions) {
    const scheduler = SCHEDULERS[definition.scheduler];
    const store = await requireStore(definition.definitions, { s3: definition.s3 }, 'definitions');
    const add = (path: string, text: string, isLauncher: boolean): void => {
      const location = `${definition.definitions}/${path}`;
      files.set(location, { store, location, text, definition, isLauncher });
    };
    for (const [path, text] of Object.entries(scheduler.launcherFiles(definition, launcher))) add(path, text, true);
    const own = scheduler.compile(definition, launcher, launcherFlags(site, definition));
    for (const [path, text] of Object.entries(own)) add(path, heading(site) + text, false);
  }
  return [...files.values()];
}

async function textAt({ store, location }: DefinitionFile): Promise<string | undefined> {
  const bytes = await store.read(location);
  return bytes && Buffer.from(bytes).toString();
}

/** What it takes to have the `wanted` files, and none of the `former` ones besides. */
export async function fileChanges(
  site: Site,
  wanted: readonly DefinitionFile[],
  former: readonly DefinitionFile[],
): Promise<FileChange[]> {
  // A checkout on Windows may have changed the line's end.
  const isOurs = (text: string | undefined): boolean => text?.startsWith(heading(site).trimEnd()) === true;
  const changes: FileChange[] = [];
  for (const file of wanted) {
    const before = await textAt(file);
    if (before !== undefined && !file.isLauncher && !isOurs(before)) {
      throw new UsageError(
        `${file.location} is in the way: no deploy to ${site.releases}/${site.current} wrote it. ` +
          'Give the job another name, or remove that file.',
      );
    }
    if (before !== file.text) changes.push({ ...file, before, after: file.text });
  }
  const seen = new Set(wanted.map(({ location }) => location));
  for (const file of former) {
    if (file.isLauncher || seen.has(file.location)) continue;
    seen.add(file.location);
    const before = await textAt(file);
    if (isOurs(before)) changes.push({ ...file, before, after: undefined });
  }
  return changes;
}

export async function applyChanges(changes: readonly FileChange[]): Promise<void> {
  for (const { store, location, after } of changes) {
    await (after === undefined ? store.remove(location) : store.put(location, after));
  }
}
