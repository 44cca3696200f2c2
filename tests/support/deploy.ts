import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { pack } from '../../dependencies/bundle/archive.ts';
import { planJobs } from '../../dependencies/deploy/deploy.ts';
import { buildLauncher } from '../../dependencies/deploy/launcher_source.ts';
import { siteOf } from '../../dependencies/deploy/load_settings.ts';
import { movePointer } from '../../dependencies/deploy/move_pointer.ts';
import { afterDeploy } from '../../dependencies/deploy/slots.ts';
import { findProject } from '../../dependencies/project/project.ts';
import { start } from './cli.ts';
import { tempFolder, writeFiles } from './folders.ts';

/** Holds what a shell, cron, systemd, Kubernetes, Jinja, Python or YAML would each act on. */
export const AWKWARD = String.raw`it's "a" $HOME $(id) \\%n 100% ; # é {% x %} ${'`id`'}`;

const STAND_IN = `const { env, argv } = process;
if (env.WAIT) await new Promise((done) => { console.error('waiting'); process.stdin.on('end', done).resume(); });
const { label } = await import('./label.mjs');
if (env.TRIES) (await import('node:fs')).appendFileSync(env.TRIES, 'x');
console.log(JSON.stringify({ label, args: argv.slice(2), env }));
process.exitCode = Number(env.EXIT ?? 0);`;

/** A release that takes no time to build. It prints its label, arguments and variables, and exits with $EXIT. */
export function standInRelease(label: string) {
  const files = { 'submit.mjs': STAND_IN, 'label.mjs': `export const label = ${JSON.stringify(label)};` };
  const entries = new Map(Object.entries(files).map(([path, text]) => [path, Buffer.from(text)]));
  const { manifest, bytes } = pack(entries, { submitter_version: '0', jobs: [], platform: null });
  return { hash: manifest.hash, bytes };
}

/** A project with the jobs a and b, of which a has a schedule, and a temporary place to deploy it to. */
export function deployable(settings = {}, files = {}) {
  const job = 'export const run = () => {};';
  const root = tempFolder({
    'jobs/a.mjs': job,
    'jobs/b.mjs': job,
    'configs/config.yaml': 'storage: {root: "${oc.env:DATA_ROOT,/srv/data}"}',
    'configs/env/prod.yaml': 'log: {level: info}',
    ...files,
  });
  const project = findProject(root);
  const usual = {
    scheduler: 'airflow',
    releases: join(root, 'releases'),
    definitions: join(root, 'definitions'),
    jobs: { a: { schedule: '30 2 * * *' } },
    ...settings,
  };
  const plan = (changes = {}, options = {}) => {
    writeFiles(root, { 'configs/deployment.yaml': stringify({ ...usual, ...changes }) });
    return planJobs(project, { env: 'prod', variables: {}, ...options });
  };
  /** All of a deploy but its last call, with a stand-in for the build. */
  const prepare = async (label: string, changes = {}, options = {}) => {
    const planned = await plan(changes, options);
    const release = standInRelease(label);
    const jobs = new Map(
      planned.map(({ job, plan: { arguments: args, variables, definition } }) => [
        job.name,
        { release: release.hash, arguments: args, variables, definition },
      ]),
    );
    const site = await siteOf(project, planned[0].deployment, options);
    const launcher = await buildLauncher(site.releases.startsWith('s3:'));
    const slots = (base) => afterDeploy(base, jobs, !options.jobs);
    return { site, launcher, action: 'deploy', project: null, slots, release, dryRun: options.dryRun };
  };
  return {
    root,
    project,
    ...usual,
    plan,
    prepare,
    deploy: async (...args) => movePointer(await prepare(...args)),
    read: (file: string) => readFileSync(join(usual.definitions, file), 'utf8'),
  };
}

/** The command of a crontab's last line, as cron hands it to the shell: up to a bare %, and with \% as %. */
export function cronCommand(crontab: string): string {
  const line = crontab.trimEnd().split('\n').at(-1);
  return /^(?:\S+ ){6}((?:\\.|[^%])*)/.exec(line)[1].replace(/\\([%\\])/g, '$1');
}

/** Starts the launcher with the arguments that a generated DAG gives it. */
export function startFromDag(definitions: string, name: string, args: string[] = [], options = {}) {
  const dag = readFileSync(join(definitions, `submit_${name}.py`), 'utf8');
  const [, launcher, flags] = /LAUNCHER = (.*?)\nFLAGS = (.*?)\nVARIABLES/s.exec(dag);
  return start(process.execPath, [join(definitions, JSON.parse(launcher)), ...JSON.parse(flags), ...args], options);
}
