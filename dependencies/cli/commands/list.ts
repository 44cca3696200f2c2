import { join } from 'node:path';
import { listEnvironments } from '../../config/load_config.ts';
import { EXIT } from '../../errors/errors.ts';
import { listJobs } from '../../project/jobs.ts';
import { findProject } from '../../project/project.ts';
import { defineCommand } from '../command.ts';
import { print } from '../output.ts';
import { projectOptions } from '../shared_options.ts';

const section = (title: string, names: readonly string[]): string =>
  [`${title}:`, ...(names.length > 0 ? names : ['(none)'])].join('\n  ');

export default defineCommand({
  summary: 'Show the jobs and environments',
  usage: 'list [--json]',
  options: { ...projectOptions, json: { type: 'boolean', describe: 'Print one JSON object' } },
  async run({ options }) {
    const project = findProject(options.project);
    const jobs = listJobs(project).map(({ name }) => name);
    const environments = listEnvironments(options['conf-dir'] ?? join(project.root, 'configs'));
    print(
      options.json
        ? JSON.stringify({ jobs, environments })
        : `${section('Jobs', jobs)}\n\n${section('Environments', environments)}`,
    );
    return EXIT.done;
  },
});
