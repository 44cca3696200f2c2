import { stringify } from 'yaml';
import { differences, explain } from '../../config/explain.ts';
import { Faults } from '../../config/faults.ts';
import { composeTree, loadConfig, type Provenance } from '../../config/load_config.ts';
import type { ConfigRequest } from '../../config/request.ts';
import { type GroupSpec, readSchema } from '../../config/schema/spec.ts';
import { exportDotEnv } from '../../config/variables.ts';
import { EXIT, UsageError } from '../../errors/errors.ts';
import { configRequest } from '../../project/configure.ts';
import { jobSources } from '../../project/job_sources.ts';
import { importJob, importJobIfAny, listJobs } from '../../project/jobs.ts';
import { findProject, findProjectIfAny, type Project } from '../../project/project.ts';
import { defineCommand } from '../command.ts';
import { differenceText, explanationText, toJson } from '../config_text.ts';
import { print, remark } from '../output.ts';
import { configOptions, timeOptions } from '../shared_options.ts';
import { configOptionsOf } from '../submit_options.ts';

/** A key is masked if any job calls it sensitive. Importing them all is spared where none can. */
async function schemasWithSecrets(project: Project): Promise<GroupSpec[]> {
  if (!/\bsensitive["']?\s*:/.test(jobSources(project))) return [];
  const jobs = await Promise.all(listJobs(project).map((file) => importJobIfAny(project, file)));
  return jobs.map((job) => readSchema(job?.configSchema ?? {}, 'configSchema', new Faults()));
}

async function load(request: ConfigRequest, schemas: readonly GroupSpec[]): Promise<Provenance & { env: string }> {
  if (request.job === undefined) return composeTree(request, schemas);
  const { provenance, env, warnings } = await loadConfig(request);
  for (const warning of warnings) remark(`warning: ${warning}`);
  for (const schema of schemas) {
    for (const tree of [provenance.layers, provenance.values]) provenance.secrets.collect(tree, schema);
  }
  return { ...provenance, env };
}

export default defineCommand({
  summary: "Show a job's config, where each value came from, or how two environments differ",
  usage: 'config [--job NAME] [--env ENV] [OVERRIDES] [--format yaml|json] [--explain [KEY]] [--diff ENV]',
  options: {
    ...configOptions,
    ...timeOptions,
    format: { type: 'string', choices: ['yaml', 'json'], describe: 'How to print it; by default yaml' },
    explain: { type: 'optional', describe: 'Show the winning value of this key, or of all, and each that it beat' },
    diff: { type: 'string', describe: 'Show the keys that differ in this other environment' },
  },
  takesOverrides: true,
  async run({ options, overrides }) {
    if (options.explain !== undefined && options.diff !== undefined) {
      throw new UsageError('Give --explain or --diff, not both.');
    }
    const standsAlone = options.job === undefined && options['conf-dir'] !== undefined;
    const project = standsAlone ? findProjectIfAny(options.project) : findProject(options.project);
    const home = project ?? { root: process.cwd(), baseDir: process.cwd(), bundleHash: undefined };
    exportDotEnv(home.baseDir);
    const job = options.job === undefined ? undefined : await importJob(home, options.job);
    const request = { ...configRequest(home, job, configOptionsOf(options, overrides)), now: new Date() };
    const showsOthersKeys = job?.configSchema === undefined || Boolean(options.explain);
    const schemas = project && showsOthersKeys ? await schemasWithSecrets(project) : [];
    const isJson = options.format === 'json';

    if (options.diff !== undefined) {
      // Nobody has the secrets of two environments at once.
      const first = await load({ ...request, withoutSecrets: true }, schemas);
      const others = request.overrides?.filter(({ text }) => !/^\+*env=/.test(text));
      const second = await load({ ...request, env: options.diff, overrides: others, withoutSecrets: true }, schemas);
      const [found, environments] = [differences([first, second]), [first.env, second.env]];
      const text = found.map((difference) => differenceText(difference, environments)).join('\n');
      print(isJson ? toJson({ environments, differences: found }, 2) : text || 'The two environments agree.');
      return EXIT.done;
    }
    const loaded = await load(request, schemas);
    if (options.explain !== undefined) {
      const explanations = explain(loaded, options.explain || undefined);
      print(isJson ? toJson(explanations, 2) : explanations.map(explanationText).join('\n'));
    } else {
      const data = loaded.secrets.masked(loaded.values);
      // Texts such as `no` and `1_000` need their quotes for us and for Hydra, which read YAML 1.1.
      print(isJson ? toJson(data, 2) : stringify(data, { compat: 'yaml-1.1', lineWidth: 0 }).replace(/\n$/, ''));
    }
    return EXIT.done;
  },
});
