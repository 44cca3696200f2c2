import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { exportDotEnv } from '../../config/variables.ts';
import { EXIT, messageOf, UsageError } from '../../errors/errors.ts';
import { makeFolder } from '../../project/make_folder.ts';
import { findProject, refuseInBundle } from '../../project/project.ts';
import { bundleOptions, bundleOptionsOf } from '../bundle_options.ts';
import { defineCommand } from '../command.ts';
import { print, remark } from '../output.ts';
import { projectOptions } from '../shared_options.ts';

/** A scheduler that starts meanwhile finds the old zip or the new one. */
function writeWhole(file: string, bytes: Uint8Array): void {
  const draft = `${file}.${process.pid}.part`;
  try {
    makeFolder(dirname(file));
    try {
      writeFileSync(draft, bytes);
      renameSync(draft, file);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw new UsageError(`Cannot write ${file}: ${messageOf(error)}`);
  }
}

export default defineCommand({
  summary: 'Pack the jobs, configs and engine into one zip',
  usage: 'bundle [--job NAME]... [--output FILE] [--platform NAME | --no-engine]',
  options: {
    job: { type: 'list', describe: 'Take only this job; may be repeated' },
    output: { type: 'string', alias: 'o', describe: 'The file to write; by default packages.zip in the project' },
    ...bundleOptions,
    project: projectOptions.project,
    'conf-dir': projectOptions['conf-dir'],
  },
  async run({ options }) {
    refuseInBundle('bundle');
    const project = findProject(options.project);
    exportDotEnv(project.baseDir);
    const { buildBundle } = await import('../../bundle/build_bundle.ts');
    const { bytes, manifest, warnings } = await buildBundle(project, {
      ...bundleOptionsOf(options),
      jobs: options.job.length > 0 ? options.job : undefined,
      confDir: options['conf-dir'],
    });
    const file = options.output ?? relative('', join(project.root, 'packages.zip'));
    writeWhole(file, bytes);
    for (const warning of warnings) remark(`warning: ${warning}`);
    const size = `${(bytes.length / 1e6).toFixed(1)} MB`;
    print(`Wrote ${file} (${size}, ${manifest.platform ?? 'Spark only'}) with ${manifest.jobs.join(', ')}`);
    print(`Hash: ${manifest.hash}`);
    return EXIT.done;
  },
});
