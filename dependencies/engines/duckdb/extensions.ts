import { join } from 'node:path';
import { quotedString } from '@duckdb/node-api';
import { messageOf, UsageError } from '../../errors/errors.ts';
import { PACKAGE_ROOT } from '../../project/this_package.ts';
import type { EngineOptions } from '../engine.ts';
import { type ExtensionName, extensionAdvice, findExtension, requireExtension } from '../extension_files.ts';
import type { DuckDbDriver } from './driver.ts';

export type LoadExtension = (name: ExtensionName) => Promise<void>;

/** Loads each extension once: the one that a bundle carries, else from `engine.extension_dir`, else as DuckDB installs it. */
export function extensionLoader(driver: DuckDbDriver, { settings, signal }: EngineOptions): LoadExtension {
  const loaded = new Map<ExtensionName, Promise<void>>();

  async function load(name: ExtensionName): Promise<void> {
    const file =
      findExtension(name, join(PACKAGE_ROOT, 'extensions')) ??
      (settings.extension_dir === null ? undefined : requireExtension(name, settings.extension_dir));
    try {
      if (file === undefined) await driver.execute(`INSTALL ${name}`);
      await driver.execute(`LOAD ${quotedString(file ?? name)}`);
    } catch (error) {
      signal.throwIfAborted();
      const what = file === undefined ? `install its ${name} extension` : `load ${file}`;
      throw new UsageError(`DuckDB could not ${what}: ${messageOf(error)}\n${extensionAdvice(name)}`, { cause: error });
    }
  }

  return (name) => {
    const loading = loaded.get(name) ?? load(name);
    loaded.set(name, loading);
    return loading;
  };
}
