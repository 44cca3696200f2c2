import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { modulesIn, type Project } from './project.ts';

/** The text of all of the jobs' modules. */
export function jobSources(project: Project): string {
  const folder = join(project.root, 'jobs');
  return modulesIn(folder)
    .map((path) => readFileSync(join(folder, path), 'utf8'))
    .join('\n');
}
