import { existsSync, realpathSync } from 'node:fs';
import { sep } from 'node:path';
import type { Settings } from '../config/settings.ts';
import { bindDataset, toLocation } from '../datasets/binding.ts';
import type { Dataset } from '../datasets/declaration.ts';
import { type NeededExtension, neededExtensions } from '../datasets/needed_extensions.ts';
import { isS3 } from '../datasets/stores/store_of.ts';

/** What runs with some configs ask of a bundle, as far as can be told before them. */
export interface Needs {
  readonly extensions: readonly NeededExtension[];
  /** The datasets in a database whose kind only a run will know. */
  readonly unknownDatabases: readonly string[];
  readonly usesS3: boolean;
  /** The folders of the project that runs keep their data in. */
  readonly dataFolders: readonly string[];
}

export function needsOf(configs: readonly Settings[], datasets: readonly Dataset[], root: string): Needs {
  const uses = configs.flatMap((settings) =>
    datasets.map((dataset) => {
      const bound = bindDataset(dataset, { settings, baseDir: root });
      return {
        ...bound,
        engine: settings.engine.type,
        extensions: neededExtensions({ ...bound, url: bound.settings.url }),
      };
    }),
  );
  const embedded = uses.filter(({ engine }) => engine === 'duckdb');
  const unknown = embedded.filter(({ format, extensions }) => format === 'database' && extensions.length === 0);
  const homes = configs.flatMap(({ storage, run }) => [storage.root, run.state_dir]).map((it) => toLocation(it, root));
  return {
    extensions: embedded.flatMap(({ extensions }) => extensions),
    unknownDatabases: [...new Set(unknown.map(({ name }) => name))],
    usesS3: [...homes, ...uses.map(({ location }) => location)].some(isS3),
    dataFolders: [...new Set([toLocation('data', root), ...homes])]
      .filter((folder) => existsSync(folder))
      .map((folder) => realpathSync(folder))
      .filter((folder) => !(root + sep).startsWith(folder + sep)),
  };
}
