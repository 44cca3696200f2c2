import { resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UsageError } from '../errors/errors.ts';
import { toSchema } from '../plan/sql_types.ts';
import { type Dataset, type DatasetSettings, type Format, isDataset } from './declaration.ts';
import type { Scope } from './scope.ts';
import type { BoundDataset } from './storage.ts';
import { schemeOf } from './stores/store_of.ts';

/** A path or URL from the config as a location: absolute, and without a slash at its end. */
export function toLocation(path: string, baseDir: string): string {
  const scheme = schemeOf(path);
  if (scheme !== undefined && scheme !== 'file') return path.replace(/(?<=[^:/])\/+$/, '');
  return resolve(baseDir, scheme === 'file' ? fileURLToPath(path) : path).replaceAll(sep, '/');
}

function formatOf(dataset: Dataset, settings: DatasetSettings): Format {
  if (settings.format) return settings.format;
  if (settings.url !== undefined) return 'database';
  if (settings.table !== undefined && dataset.format !== 'database') return 'catalog';
  return dataset.format ?? 'parquet';
}

export const isTable = (format: Format): boolean => format === 'database' || format === 'catalog';

/** The dataset at its real place. */
export function bindDataset(dataset: Dataset, scope: Pick<Scope, 'settings' | 'baseDir'>): BoundDataset {
  if (!isDataset(dataset)) {
    throw new UsageError('Expected a dataset made by defineDataset. For a path, use session.readFile(path).');
  }
  const { name } = dataset;
  const configured = Object.hasOwn(scope.settings.datasets, name) ? scope.settings.datasets[name] : {};
  const settings: DatasetSettings = { ...dataset.settings, ...configured };
  if (settings.path === '') throw new UsageError(`datasets.${name}.path is empty. Give a path or a URL.`);
  const format = formatOf(dataset, settings);
  const schema = toSchema(dataset.schema);
  const path = settings.path ?? `${toLocation(scope.settings.storage.root, scope.baseDir)}/${name}`;
  return {
    name,
    schema,
    format,
    location: isTable(format) ? (settings.table ?? name) : toLocation(path, scope.baseDir),
    partitionBy: Object.entries(dataset.partitionBy ?? {}).map(([key, kind]) => ({
      name: key,
      kind,
      column: schema.find((field) => field.name === key),
    })),
    partitionSize: dataset.partitionSize,
    labelledBy: dataset.labelledBy ?? 'start',
    personal: dataset.personal ?? [],
    settings,
  };
}

export function checkNamespace(name: string): void {
  if (/^[A-Za-z0-9][\w.-]{0,99}$/.test(name)) return;
  throw new UsageError(
    `A namespace is up to 100 letters, digits, _, . and -, starting with a letter or digit, not '${name}'.`,
  );
}

/** The dataset's place in a namespace: `_namespaces/<namespace>/` beside its folder, or `<table>__<namespace>`. */
export function inNamespace(dataset: BoundDataset, namespace: string | undefined): BoundDataset {
  if (namespace === undefined) return dataset;
  checkNamespace(namespace);
  const { location, settings } = dataset;
  if (isTable(dataset.format)) {
    // Kept as it is, a dot would name a schema; replaced, two namespaces could share a table.
    if (!/^[a-z0-9_]+$/.test(namespace)) {
      throw new UsageError(
        `The namespace '${namespace}' becomes part of the name of table ${location}. Use lower-case letters, digits and _.`,
      );
    }
    const table = location.replace(/["`]?$/, (quote) => `__${namespace}${quote}`);
    return { ...dataset, location: table, settings: { ...settings, table } };
  }
  const isBucket = /^[^/]+:\/\/[^/]*$/.test(location);
  const cut = isBucket ? location.length : location.lastIndexOf('/');
  const leaf = isBucket ? dataset.name : location.slice(cut + 1);
  return { ...dataset, location: `${location.slice(0, cut)}/_namespaces/${namespace}/${leaf}` };
}
