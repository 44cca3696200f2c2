import type { ExtensionName } from '../engines/extension_files.ts';
import { databaseKind } from './database/address.ts';
import { isS3 } from './stores/store_of.ts';

export interface NeededExtension {
  readonly name: ExtensionName;
  /** Whether it depends on the data, and not on the config, if the extension is ever loaded. */
  readonly optional: boolean;
}

/** The extensions that the embedded engine loads for a dataset with these settings. */
export function neededExtensions(dataset: {
  readonly format?: string | undefined;
  readonly location?: string | undefined;
  readonly url?: string | undefined;
}): NeededExtension[] {
  const { format, location = '', url } = dataset;
  const kind = url ? databaseKind(url) : undefined;
  if (kind) return [{ name: `${kind}_scanner`, optional: false }];
  return [
    ...(isS3(location) ? [{ name: 'httpfs', optional: false } as const] : []),
    ...(format === 'delta' ? [{ name: 'delta', optional: true } as const] : []),
  ];
}
