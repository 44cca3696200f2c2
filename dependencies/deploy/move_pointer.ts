import { TryLaterError, UsageError } from '../errors/errors.ts';
import { applyChanges, compileFiles, type DefinitionFile, type FileChange, fileChanges } from './definition_files.ts';
import type { Launcher } from './launcher_source.ts';
import {
  type Definition,
  deployedIn,
  POINTER_FORMAT,
  POINTER_VERSION,
  type Pointer,
  pointerFile,
  readCurrent,
  readPointer,
  releaseFile,
  type Site,
  type Slots,
} from './pointer.ts';

export interface Move {
  readonly site: Site;
  readonly launcher: Launcher;
  readonly action: Pointer['action'];
  readonly project: string | null;
  /** The jobs of the pointer that follows `base`. */
  slots(base: Pointer | undefined): Promise<Slots> | Slots;
  /** A release that may not be there yet. */
  readonly release?: { readonly hash: string; readonly bytes: Uint8Array } | undefined;
  readonly dryRun?: boolean | undefined;
}

export interface Moved {
  readonly before: Pointer | undefined;
  /** The same as `before` if no job changed. */
  readonly after: Pointer | undefined;
  /** Where the release went, unless it was there. */
  readonly uploaded: string | undefined;
  readonly files: readonly FileChange[];
}

const definitionsOf = (...pointers: (Pointer | undefined)[]): Definition[] =>
  pointers.flatMap((pointer) => deployedIn(pointer?.jobs).map(([, { definition }]) => definition));

/** Until the pointer moves, the previous release runs under the new definition, and may need a secret that it drops. */
function withFormerSecrets(definition: Definition, base: Pointer | undefined): Definition {
  const former = definitionsOf(base).find(
    ({ name, scheduler }) => name === definition.name && scheduler === definition.scheduler,
  );
  const dropped = Object.entries(former?.secrets ?? {}).filter(([name]) => !Object.hasOwn(definition.secrets, name));
  return { ...definition, secrets: { ...definition.secrets, ...Object.fromEntries(dropped) } };
}

/**
 * Makes the definitions those of the current pointer, whoever moved it. Every deploy ends so, and looks at the pointer
 * again after its last write. Whichever writes last therefore leaves the right files, without a lock that a kill could
 * leave behind.
 */
async function settle({ site, launcher }: Move, former: readonly DefinitionFile[]): Promise<void> {
  const written = [...former];
  for (let current = await readCurrent(site); ; ) {
    const wanted = await compileFiles(site, launcher, definitionsOf(current));
    await applyChanges(await fileChanges(site, wanted, written));
    written.push(...wanted);
    const latest = await readCurrent(site);
    if (latest?.number === current?.number) return;
    current = latest;
  }
}

async function nextPointer(move: Move, base: Pointer | undefined): Promise<Pointer | undefined> {
  const { site, action, project } = move;
  if (base && base.project !== project) {
    throw new UsageError(
      `${site.releases}/${site.current} belongs to the project '${base.project}', and package.json names this one ` +
        `'${project}'. Give each project its own place in releases.`,
    );
  }
  const jobs = await move.slots(base);
  if (JSON.stringify(jobs) === JSON.stringify(base?.jobs ?? {})) return base;
  const owners = new Map<string, string>();
  for (const [job, { definition, release }] of deployedIn(jobs)) {
    const other = owners.get(definition.name);
    if (other) throw new UsageError(`The jobs ${other} and ${job} are both named ${definition.name}. Rename one.`);
    owners.set(definition.name, job);
    const isThere = release === move.release?.hash || release === base?.jobs[job]?.deployed?.release;
    if (!isThere && !(await site.store.stat(releaseFile(site, release)))) {
      throw new UsageError(`The release of ${job}, ${releaseFile(site, release)}, is gone. Deploy its source again.`);
    }
  }
  const [number, time] = [(base?.number ?? 0) + 1, new Date().toISOString()];
  return { format: POINTER_FORMAT, version: POINTER_VERSION, number, time, action, project, jobs };
}

/** Uploads the release, puts the definitions in place, and only then moves the pointer, which decides what runs. */
export async function movePointer(move: Move): Promise<Moved> {
  const { site, launcher, release } = move;
  const zip = release && releaseFile(site, release.hash);
  const uploaded = zip && !(await site.store.stat(zip)) ? zip : undefined;
  const before = await readCurrent(site);
  const after = await nextPointer(move, before);
  // A deploy that was killed just after it moved the pointer may have left files of the one before.
  const earlier = await readPointer(site, (before?.number ?? 0) - 1);
  const former = await compileFiles(site, launcher, definitionsOf(earlier, before));
  const wanted = await compileFiles(site, launcher, definitionsOf(after));
  const moved = { before, after, uploaded, files: await fileChanges(site, wanted, former) };
  if (move.dryRun) return moved;

  if (release && uploaded) await site.store.putIfAbsent(uploaded, release.bytes);
  const touched = [...former, ...wanted];
  try {
    if (after && after !== before) {
      const bridging = definitionsOf(after).map((definition) => withFormerSecrets(definition, before));
      await applyChanges(await fileChanges(site, await compileFiles(site, launcher, bridging), []));
      if (!(await site.store.putIfAbsent(pointerFile(site, after.number), `${JSON.stringify(after, null, 2)}\n`))) {
        throw new TryLaterError(
          `Another deploy made deployment ${after.number} meanwhile, so this one changed nothing. ` +
            'See it with submit deploy --status, and repeat this command to replace it.',
        );
      }
    }
  } catch (error) {
    // What stopped the deploy may stop this too, and is the error to show.
    await settle(move, touched).catch(() => undefined);
    throw error;
  }
  await settle(move, touched);
  return moved;
}
