import { Faults } from '../config/faults.ts';
import { describeKeys } from '../config/schema/describe.ts';
import { readSchema } from '../config/schema/spec.ts';
import { SECTIONS } from '../config/settings.ts';
import { importJob } from '../project/jobs.ts';
import type { Project } from '../project/project.ts';
import { keysText } from './config_text.ts';

/** A job's keys, each with its type, default and doc. */
export async function jobHelp(project: Project, name: string): Promise<string> {
  const job = await importJob(project, name);
  const faults = new Faults();
  const keys = describeKeys(readSchema(job.configSchema ?? {}, 'configSchema', faults));
  faults.throwIfAny((text) => text);
  const none = job.configSchema === undefined ? 'It has no configSchema, so it gets every key.' : 'It declares none.';
  return [
    `Keys of ${job.name}:`,
    ...(keys.length > 0 ? keysText(keys) : [`  ${none}`]),
    '',
    `Every job also has ${Object.keys(SECTIONS).join(', ')}. To see them: submit config --job ${job.name}`,
  ].join('\n');
}
