import { exportDotEnv } from '../../config/variables.ts';
import { EXIT, UsageError } from '../../errors/errors.ts';
import { submit } from '../../job_submitter.ts';
import { findProject } from '../../project/project.ts';
import { type Calendar, calendarOf, within } from '../../runs/calendar.ts';
import { recordText } from '../../runs/history.ts';
import { findRun, openHistories, recentRuns, whereSought } from '../../runs/overview.ts';
import { recordWindow } from '../../runs/record.ts';
import { repeatOptions } from '../../runs/repeat.ts';
import { defineCommand } from '../command.ts';
import { print, printLast, remark } from '../output.ts';
import { calendarText, runsText } from '../runs_text.ts';
import { configOptions } from '../shared_options.ts';
import { withStopSignal } from '../signals.ts';
import { configOptionsOf } from '../submit_options.ts';

const logger = { warn: (message: string): void => remark(`warning: ${message}`) };

const calendarJson = ({ of, windows }: Calendar): object => ({
  job: of.job,
  namespace: of.namespace ?? null,
  windows: windows.map(({ window, state, run, reason }) => ({
    ...recordWindow(window),
    state,
    run_id: run?.run_id ?? null,
    reason: reason ?? null,
  })),
});

export default defineCommand({
  summary: "List past runs and each job's calendar, show a run's record, or repeat a run",
  usage: 'runs [RUN_ID | --repeat RUN_ID] [--job NAME] [--env ENV] [--from TIME] [--to TIME] [OVERRIDES]',
  options: {
    ...configOptions,
    namespace: { type: 'string', describe: 'Show the runs in this namespace, in place of the real ones' },
    from: { type: 'string', describe: "The first window's start" },
    to: { type: 'string', describe: "The last window's end" },
    status: { type: 'string', choices: ['succeeded', 'failed', 'stopped'], describe: 'List only such runs' },
    limit: { type: 'count', describe: 'How many runs to list; by default 20' },
    calendar: { type: 'boolean', describe: 'Show only the calendars' },
    repeat: { type: 'string', describe: 'Run this run again, with its window and overrides' },
    json: { type: 'boolean', describe: 'Print one JSON object' },
  },
  operands: { least: 0, most: 1 },
  takesOverrides: true,
  async run({ options, operands: [shown], overrides }) {
    const { job, namespace, repeat, status, json } = options;
    if (shown !== undefined && repeat !== undefined) throw new UsageError('Give either RUN_ID or --repeat RUN_ID.');
    const id = repeat ?? shown;
    exportDotEnv(findProject(options.project).baseDir);
    const config = configOptionsOf(options, overrides);
    const histories = await openHistories({ ...config, job, namespace }, logger, id !== undefined);

    if (id !== undefined) {
      const past = await findRun(histories, id);
      if (repeat === undefined) {
        print(recordText(past, json ? undefined : 2));
        return EXIT.done;
      }
      const record = await withStopSignal((signal) => submit(repeatOptions(past, { ...config, signal })));
      if (json) printLast(recordText(record));
      return record.exit_code;
    }

    const limit = options.calendar ? 0 : (options.limit ?? 20);
    const runs = await recentRuns(
      histories.map((of) => within(of, options)),
      { limit, status },
    );
    const wanted = histories.filter(({ entries }) => entries.length > 0 || job !== undefined);
    const calendars = (await Promise.all(wanted.map((of) => calendarOf(of, options)))).flatMap((each) => each ?? []);
    const parts = [...(runs.length > 0 ? [runsText(runs, histories)] : []), ...calendars.map(calendarText)];
    if (json) print(recordText({ version: 1, runs, calendars: calendars.map(calendarJson) }));
    else print(parts.join('\n\n') || `There are no runs ${whereSought(histories)}`);
    return EXIT.done;
  },
});
