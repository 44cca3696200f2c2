import type { ExtensionName } from '../engines/extension_files.ts';
import { isS3 } from './stores/store_of.ts';

export interface NeededExtension {
  readonly name: ExtensionName;
  /** Whether it depends on the data, and not on the config, if the extension is ever loaded. */
  readonly optional: boolean;
}

const BY_URL: readonly [RegExp, ExtensionName][] = [
  [/^(jdbc:)?postgres(ql)?:/i, 'postgres_scanner'],
  [/^(jdbc:)?(mysql|mariadb):/i, 'mysql_scanner'],
  [/^(jdbc:)?sqlite:/i, 'sqlite_scanner'],
];

/** The extensions that the embedded engine loads for a dataset with these settings. */
export function neededExtensions(dataset: {
  readonly format?: string | undefined;
  readonly location?: string | undefined;
  readonly url?: string | undefined;
}): NeededExtension[] {
  const { format, location = '', url } = dataset;
  if (url) return BY_URL.filter(([scheme]) => scheme.test(url)).map(([, name]) => ({ name, optional: false }));
  return [
    ...(isS3(location) ? [{ name: 'httpfs', optional: false } as const] : []),
    ...(format === 'delta' ? [{ name: 'delta', optional: true } as const] : []),
  ];
}
