import type { FileChange } from '../deploy/definition_files.ts';
import type { Moved } from '../deploy/move_pointer.ts';
import { type DeployedJob, deployedIn, fingerprint, type Pointer } from '../deploy/pointer.ts';
import { cronText } from '../deploy/schedule.ts';
import { SCHEDULERS } from '../deploy/schedulers/schedulers.ts';
import { formatGrid } from '../frame/table_text.ts';
import { shellWord } from '../runs/repeat.ts';

const short = (hash: string): string => hash.slice(0, 12);

const scheduleOf = ({ definition }: DeployedJob): string => `${cronText(definition.schedule)} ${definition.timezone}`;

function jobLines(job: DeployedJob | null | undefined): string[] {
  if (!job) return [];
  return [
    `name: ${job.definition.name} (${job.definition.scheduler})`,
    `schedule: ${scheduleOf(job)}`,
    `release: ${short(job.release)}`,
    `arguments: ${job.arguments.map(shellWord).join(' ')}`,
    ...Object.entries(job.variables).map(([name, value]) => `variable: ${name}=${shellWord(value)}`),
  ];
}

const difference = (before: readonly string[], after: readonly string[]): string[] => [
  ...before.filter((line) => !after.includes(line)).map((line) => `  - ${line}`),
  ...after.filter((line) => !before.includes(line)).map((line) => `  + ${line}`),
];

function fileLines({ location, before, after, isLauncher }: FileChange, dryRun: boolean): string[] {
  if (after === undefined) return [`${dryRun ? 'Would remove' : 'Removed'} ${location}`];
  if (!dryRun) return [`Wrote ${location}`];
  const lines = isLauncher ? [] : difference(before?.split('\n') ?? [], after.trimEnd().split('\n'));
  return [`Would write ${location}`, ...lines.filter((line) => line !== '  - ').map((line) => line.trimEnd())];
}

function followUps({ before, after, files }: Moved): string[] {
  // A killed deploy may have written a changed definition already, which the scheduler has yet to load.
  const former = new Set(deployedIn(before?.jobs).map(([, { definition }]) => fingerprint(definition)));
  const changed = [
    ...deployedIn(after?.jobs).flatMap(([, { definition }]) => (former.has(fingerprint(definition)) ? [] : definition)),
    ...files.flatMap((file) => (file.after === undefined || file.isLauncher ? [] : file.definition)),
  ];
  const removed = files.flatMap((file) => (file.after === undefined ? file.definition : []));
  const commands = [
    ...removed.flatMap((definition) => SCHEDULERS[definition.scheduler].deactivation(definition) ?? []),
    ...changed.flatMap((definition) => SCHEDULERS[definition.scheduler].activation(definition) ?? []),
  ];
  if (commands.length === 0) return [];
  return ['For the scheduler to load these files, run:', ...[...new Set(commands)].map((command) => `  ${command}`)];
}

/** The jobs that differ between two versions of the pointer. */
export function changedJobs(before: Pointer | undefined, after: Pointer | undefined): string[] {
  const jobs = new Set([before, after].flatMap((pointer) => Object.keys(pointer?.jobs ?? {})));
  const stateOf = (pointer: Pointer | undefined, job: string) => JSON.stringify(pointer?.jobs[job]?.deployed ?? null);
  return [...jobs].filter((job) => stateOf(before, job) !== stateOf(after, job));
}

export function movedText(result: Moved, dryRun: boolean): string {
  const { before, after, uploaded, files } = result;
  const jobs = changedJobs(before, after).flatMap((job) => [
    job,
    ...difference(jobLines(before?.jobs[job]?.deployed), jobLines(after?.jobs[job]?.deployed)),
  ]);
  const moved = dryRun ? `Would make deployment ${after?.number} current.` : `Deployment ${after?.number} is current.`;
  return [
    ...jobs,
    ...(uploaded === undefined ? [] : [`${dryRun ? 'Would upload' : 'Uploaded'} ${uploaded}`]),
    ...files.flatMap((file) => fileLines(file, dryRun)),
    after === before ? `No job changes: deployment ${before?.number} stays current.` : moved,
    ...(dryRun ? [] : followUps(result)),
  ].join('\n');
}

export function statusText(history: readonly Pointer[]): string {
  const current = history.at(-1);
  if (!current) return 'Nothing is deployed.';
  const jobs = deployedIn(current.jobs).map(([job, deployed]) => {
    const { name, scheduler } = deployed.definition;
    return [job, name, scheduler, scheduleOf(deployed), short(deployed.release), String(current.jobs[job]?.since)];
  });
  const moves = history.map(({ number, time, action, jobs: slots }) => {
    const releases = new Set(deployedIn(slots).map(([, { release }]) => short(release)));
    return [String(number), time, action, [...releases].join(', ')];
  });
  return [
    formatGrid([['job', 'name', 'scheduler', 'schedule', 'release', 'since'], ...jobs]),
    formatGrid([['deployment', 'time', 'action', 'releases'], ...moves]),
  ].join('\n\n');
}
