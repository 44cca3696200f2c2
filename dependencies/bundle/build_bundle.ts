import { join, resolve } from 'node:path';
import { ConfigError } from '../config/faults.ts';
import type { Settings } from '../config/settings.ts';
import { isDataset } from '../datasets/declaration.ts';
import type { ExtensionName } from '../engines/extension_files.ts';
import { messageOf, UsageError } from '../errors/errors.ts';
import { MANIFEST_FILE, RUNTIME_FOLDER } from '../project/bundle_manifest.ts';
import { importDeclarations } from '../project/declarations.ts';
import { listJobs } from '../project/jobs.ts';
import { modulesIn, type Project } from '../project/project.ts';
import { VERSION } from '../project/this_package.ts';
import { type Validation, validateProject } from '../project/validate.ts';
import { type Bundle, type Entries, pack } from './archive.ts';
import { compileProject } from './compile_project.ts';
import { extensionFile } from './extensions.ts';
import { nativeEntries, thisPlatform } from './native_library.ts';
import { type Needs, needsOf } from './needs.ts';
import { configEntries, dataEntries } from './project_files.ts';
import { isInstalled, runtimeEntries } from './runtime.ts';
import { refuseSecrets } from './secrets.ts';

export interface BundleOptions {
  /** By default all. */
  readonly jobs?: readonly string[] | undefined;
  /** Such as `linux-x64`; by default this machine's. Null leaves the embedded engine out. */
  readonly platform?: string | null | undefined;
  /** Besides those that the configs need. */
  readonly extensions?: readonly ExtensionName[] | undefined;
  readonly confDir?: string | undefined;
  /** Used in place of validating each job in each environment. */
  readonly validation?: Validation | undefined;
}

async function extensionEntries(
  wanted: Needs['extensions'],
  platform: string,
  configs: readonly Settings[],
  warnings: string[],
): Promise<Entries> {
  const entries: Entries = new Map();
  const engines = configs.map(({ engine }) => engine);
  for (const name of new Set(wanted.map(({ name }) => name))) {
    try {
      entries.set(
        `${RUNTIME_FOLDER}/extensions/${name}.duckdb_extension`,
        await extensionFile(name, platform, engines),
      );
    } catch (error) {
      if (wanted.some((extension) => extension.name === name && !extension.optional)) throw error;
      warnings.push(`${messageOf(error)} Only tables with newer features need it.`);
    }
  }
  return entries;
}

/** Validates the project, and packs all that its jobs need to run on a machine that has only Node. */
export async function buildBundle(project: Project, options: BundleOptions): Promise<Bundle & { warnings: string[] }> {
  const { root } = project;
  const { platform = thisPlatform(), confDir = join(root, 'configs') } = options;
  const validation =
    options.validation ?? (await validateProject(project, { jobs: options.jobs, confDir: options.confDir }));
  if (validation.faults.length > 0) throw new ConfigError(validation.faults);
  if (validation.jobs.length === 0) throw new UsageError('There is no job to bundle: no module in jobs/ exports run.');
  const jobs = [...new Set(validation.jobs.map(({ name }) => name))].sort();
  const configs = validation.configs.flatMap(({ loaded }) => loaded?.settings ?? []);

  const needs = needsOf(configs, (await importDeclarations(project)).filter(isDataset), root);
  const files = dataEntries(root, needs.dataFolders);
  refuseSecrets(resolve(confDir), root, validation, files);

  const modules = [
    ...validation.jobs.map(({ path }) => path),
    ...modulesIn(join(root, 'ddl')).map((it) => `ddl/${it}`),
  ];
  const compiled = await compileProject(root, modules);
  const warnings = [...validation.warnings, ...compiled.warnings];
  if (needs.usesS3 && !isInstalled('@aws-sdk/client-s3')) {
    warnings.push('The configs name S3, which needs: npm install @aws-sdk/client-s3 @aws-sdk/lib-storage');
  }
  if (platform !== null && !options.extensions?.some((name) => name.endsWith('_scanner'))) {
    for (const name of needs.unknownDatabases) {
      warnings.push(
        `datasets.${name}.url is known only at run time. Name its extension, as in --extension postgres_scanner.`,
      );
    }
  }

  const asked = (options.extensions ?? []).map((name) => ({ name, optional: false }));
  const others = listJobs(project).flatMap(({ name }) => (jobs.includes(name) ? [] : [name]));
  const entries: Entries = new Map([
    ...compiled.entries,
    ...configEntries(confDir, others),
    ...nativeEntries(platform),
    ...(await runtimeEntries()),
    ...(platform === null ? [] : await extensionEntries([...needs.extensions, ...asked], platform, configs, warnings)),
  ]);
  for (const [path, content] of files) {
    if (path === MANIFEST_FILE || path.startsWith(`${RUNTIME_FOLDER}/`) || path === 'submit.mjs') {
      throw new UsageError(`Cannot bundle ${path}, which package.json lists: the bundle has its own. Rename it.`);
    }
    if (!entries.has(path)) entries.set(path, content);
  }
  return { ...pack(entries, { submitter_version: VERSION, jobs, platform }), warnings };
}
