import { submit } from '../../dependencies/job_submitter.ts';
import { backfill } from '../../dependencies/runs/backfill.ts';
import { calendarOf } from '../../dependencies/runs/calendar.ts';
import { openHistories, recentRuns } from '../../dependencies/runs/overview.ts';
import { tempFolder } from './folders.ts';

globalThis.inlineJobs = [];

export const march = (day) => `2024-03-${String(day).padStart(2, '0')}`;

export const statuses = ({ windows }) => windows.map(({ status }) => status);

export const dayOf = (session) => session.context.window.start.toISOString().slice(0, 10);

/** The operator's commands for one job, in this process. `printed()` gives the logs so far. */
export function operate(project: string, job: string, variables = {}) {
  let text = '';
  const logs = { write: (line) => (text += line) };
  const base = { project, job, variables, logs };
  const histories = (options) => openHistories({ ...base, ...options }, { warn: logs.write });
  const calendar = async (from, to, options = {}) => calendarOf((await histories(options))[0], { from, to });
  return {
    root: project,
    base,
    calendar,
    printed: () => text,
    run: (windowStart = '2024-03-10', options = {}) => submit({ ...base, windowStart, ...options }),
    backfill: (from, to, options = {}) => backfill({ ...base, from, to, ...options }, submit),
    records: async (options = {}) => recentRuns(await histories(options), { limit: 1000 }),
    states: async (from, to, options = {}) => (await calendar(from, to, options)).windows.map(({ state }) => state),
  };
}

/** A project whose one job, `inline`, calls a function of the test. */
export function inlineJob(run, files = {}) {
  const at = globalThis.inlineJobs.push(run) - 1;
  const source = `export const run = (...args) => globalThis.inlineJobs[${at}](...args);`;
  return operate(tempFolder({ 'jobs/inline.mjs': source, 'configs/config.yaml': '{}', ...files }), 'inline');
}
