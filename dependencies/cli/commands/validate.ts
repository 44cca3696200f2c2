import { join, relative } from 'node:path';
import { exportDotEnv } from '../../config/variables.ts';
import { EXIT } from '../../errors/errors.ts';
import { writeEditorSchemas } from '../../project/editor_schemas.ts';
import { findProject } from '../../project/project.ts';
import { validateProject } from '../../project/validate.ts';
import { defineCommand } from '../command.ts';
import { print, remark } from '../output.ts';
import { configOptions } from '../shared_options.ts';
import { configOptionsOf } from '../submit_options.ts';

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export default defineCommand({
  summary: "Check every job's config in every environment, without production's secrets",
  usage: 'validate [--job NAME] [--env ENV] [OVERRIDES] [--strict] [--write-schemas [DIR]] [--json]',
  options: {
    ...configOptions,
    env: { type: 'string', describe: 'Check only this environment' },
    strict: { type: 'boolean', describe: 'Fail on warnings too' },
    'write-schemas': { type: 'optional', describe: 'Write JSON Schemas for editors, by default into .schemas/' },
    json: { type: 'boolean', describe: 'Print one JSON object' },
  },
  takesOverrides: true,
  async run({ options, overrides }) {
    const project = findProject(options.project);
    exportDotEnv(project.baseDir);
    const asked = {
      ...configOptionsOf(options, overrides),
      jobs: options.job === undefined ? undefined : [options.job],
    };
    const validation = await validateProject(project, asked);
    const { jobs, configs, warnings } = validation;
    const { deploymentFaults } = await import('../../deploy/validate_deployment.ts');
    const faults = [...validation.faults, ...deploymentFaults(project, validation, asked)];
    if (options['write-schemas'] !== undefined) {
      const files = writeEditorSchemas(options['write-schemas'] || join(project.baseDir, '.schemas'), jobs);
      for (const file of files) remark(`Wrote ${relative('', file)}`);
    }

    const isValid = faults.length === 0 && !(options.strict && warnings.length > 0);
    const environments = [...new Set(configs.map(({ env }) => env))];
    const needsOf = (env: string): string[] => [
      ...new Set(configs.flatMap((config) => (config.env === env ? (config.loaded?.needs ?? []) : []))),
    ];
    const needs = environments.map((env) => [env, needsOf(env)] as const).filter(([, list]) => list.length > 0);
    if (options.json) {
      const found = { jobs: jobs.map(({ name }) => name), environments, faults, warnings };
      print(JSON.stringify({ valid: isValid, ...found, needs: Object.fromEntries(needs) }));
    } else {
      for (const warning of warnings) remark(`warning: ${warning}`);
      for (const fault of faults) remark(`error: ${fault}`);
      for (const [env, list] of needs) print(`A run in ${env} will need: ${list.join(', ')}.`);
      const scope = `${counted(jobs.length, 'job')} in ${counted(environments.length, 'environment')}`;
      print(`Checked ${scope}: ${counted(faults.length, 'fault')}, ${counted(warnings.length, 'warning')}.`);
    }
    return isValid ? EXIT.done : EXIT.usage;
  },
});
