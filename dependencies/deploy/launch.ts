// The program that a scheduler starts. It travels as one file beside the definition, and needs only Node.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { unpackToCache } from '../bundle/open_bundle.ts';
import { localStore } from '../datasets/stores/local_store.ts';
import { isS3, requireStore } from '../datasets/stores/store_of.ts';
import { EXIT, isSubmitError, messageOf, TryLaterError, UsageError } from '../errors/errors.ts';
import { readManifest } from '../project/bundle_manifest.ts';
import { cacheFolder } from '../project/cache_folder.ts';
import { type Definition, deployedIn, fingerprint, readCurrent, releaseFile, type Site } from './pointer.ts';
import { ticksUpTo } from './schedule.ts';

const text = { type: 'string' } as const;
const FLAGS = {
  releases: text,
  current: text,
  name: text,
  definition: text,
  s3: text,
  'secret-file': { ...text, multiple: true },
  'trigger-time': text,
  'kubernetes-job': text,
} as const;

const say = (line: string): void => void process.stderr.write(`${line}\n`);

function exportSecret(pair: string): void {
  const [name = '', file = ''] = pair.split(/=(.*)/s);
  try {
    process.env[name] = readFileSync(file, 'utf8').replace(/\r?\n$/, '');
  } catch (error) {
    throw new UsageError(`Cannot read the secret ${name}: ${messageOf(error)}`);
  }
}

/** Neither cron nor systemd tells which time was due, so it is the schedule's last one before they fired. */
function scheduledTime({ schedule, timezone }: Definition, kubernetesJob: string | undefined): string {
  const minutes = /-([2-9]\d{7})$/.exec(kubernetesJob ?? '')?.[1];
  if (minutes !== undefined) return new Date(Number(minutes) * 60_000).toISOString();
  const fired = Number(process.env.TRIGGER_TIMER_REALTIME_USEC) / 1000 || Date.now();
  const [tick = fired] = ticksUpTo(fired, schedule, timezone);
  return new Date(tick).toISOString();
}

/** The release's files in this user's cache, where no later deploy touches them. */
async function fetchRelease(site: Site, hash: string): Promise<string> {
  const source = releaseFile(site, hash);
  const missing = new UsageError(`The release ${source} is gone. Deploy again.`);
  const zip = isS3(source) ? join(cacheFolder('releases'), `${hash}.zip`) : source;
  if (!existsSync(zip)) {
    const bytes = await site.store.read(source);
    if (bytes === undefined) throw missing;
    await localStore.put(zip, bytes);
  }
  try {
    const folder = unpackToCache(zip);
    if (readManifest(folder)?.hash === hash) return folder;
    throw new UsageError(`${source} is not the release that its name says. Delete it, and deploy again.`);
  } catch (error) {
    if (zip !== source) rmSync(zip, { force: true });
    throw error;
  }
}

async function launch(): Promise<void> {
  const { values: flags, positionals } = parseArgs({ options: FLAGS, allowPositionals: true });
  const { releases, current, name } = flags;
  if (!releases || !current || !name) throw new UsageError('The launcher needs --releases, --current and --name.');
  for (const pair of flags['secret-file'] ?? []) exportSecret(pair);

  const store = await requireStore(releases, { s3: JSON.parse(flags.s3 ?? '{}') }, 'releases');
  const site = { store, releases, current };
  const pointer = await readCurrent(site);
  const [, deployed] = deployedIn(pointer?.jobs).find(([, { definition }]) => definition.name === name) ?? [];
  if (!pointer || !deployed) {
    throw new TryLaterError(
      `${releases}/${current} has no job named ${name}. Its deploy has not finished, it was removed, or this ` +
        'machine does not see that place.',
    );
  }
  if (flags.definition !== fingerprint(deployed.definition)) {
    say(
      `warning: The scheduler's definition of ${name} is not that of deployment ${pointer.number}, so its schedule ` +
        'or limits may differ. Repeat submit deploy, and have the scheduler load the result.',
    );
  }
  const time = flags['trigger-time'] ?? scheduledTime(deployed.definition, flags['kubernetes-job']);
  const entry = join(await fetchRelease(site, deployed.release), 'submit.mjs');

  // The release runs in this process, so that the scheduler's signals and limits reach it.
  Object.assign(process.env, deployed.variables, { SUBMIT_SCHEDULER_DEPLOYMENT: String(pointer.number) });
  process.argv = [process.execPath, entry, '--json', '--trigger-time', time, ...deployed.arguments, ...positionals];
  await import(pathToFileURL(entry).href);
}

launch().catch((error: unknown) => {
  say(`error: ${messageOf(error)}`);
  process.exit(isSubmitError(error) ? error.exitCode : EXIT.failed);
});
