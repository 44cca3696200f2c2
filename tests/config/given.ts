import { join } from 'node:path';
import { composeTree, loadConfig } from '../../dependencies/config/load_config.ts';
import { tempFolder } from '../support/folders.ts';

/** A request for the job `j` of a project whose configs/ has these files. */
export function requestFor(files, { overrides = [], confFiles = [], ...rest } = {}) {
  const projectDir = tempFolder(
    Object.fromEntries(Object.entries(files).map(([path, text]) => [`configs/${path}`, text])),
  );
  return {
    projectDir,
    job: 'j',
    variables: {},
    overrides: overrides.map((text) => (typeof text === 'string' ? { kind: 'override', text } : text)),
    confFiles: confFiles.map((path) => join(projectDir, 'configs', path)),
    ...rest,
  };
}

export const load = async (files, options = {}) => loadConfig(requestFor(files, options));

export const configOf = async (files, options = {}) => (await load(files, options)).config;

/** What a tree composes to, without a job. */
export function treeOf(files, options = {}) {
  const { secrets, values } = composeTree(requestFor(files, { ...options, job: undefined }));
  return secrets.masked(values);
}

/** The faults of a config that must be refused. */
export const faultsOf = (files, options = {}): Promise<string[]> =>
  load(files, options).then(
    () => [],
    (error) => error.faults ?? Promise.reject(error),
  );
