import { readdirSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { codeOf, messageOf } from '../../errors/errors.ts';
import type { Faults } from '../faults.ts';
import { type ConfigFile, displayName, readConfigFile } from './config_file.ts';

export const CONFIG_EXTENSION = /\.(ya?ml|json)$/i;

/** A folder laid out like `configs/`. Its files are named by their path without extension, such as `env/prod`. */
export class ConfigFolder {
  readonly path: string;
  readonly #projectDir: string;
  readonly #faults: Faults;
  readonly #listings = new Map<string, string[] | undefined>();
  readonly #files = new Map<string, ConfigFile | undefined>();

  constructor(path: string, projectDir: string, faults: Faults) {
    this.path = path;
    this.#projectDir = projectDir;
    this.#faults = faults;
  }

  get isBroken(): boolean {
    return [...this.#files.values()].some((file) => file?.broken);
  }

  nameOf(path: string): string {
    return displayName(join(this.path, path), this.#projectDir);
  }

  hasGroup(group: string): boolean {
    return this.#list(group) !== undefined;
  }

  holds(group: string, file: ConfigFile): boolean {
    return file.path.startsWith(join(this.path, group, sep));
  }

  options(group: string): string[] {
    const names = (this.#list(group) ?? []).filter((name) => CONFIG_EXTENSION.test(name));
    return [...new Set(names.map((name) => name.replace(CONFIG_EXTENSION, '')))];
  }

  /** Every file's path below `group`, with its extension. */
  allFiles(group = ''): string[] {
    return (this.#list(group) ?? []).flatMap((name) => {
      const path = posix.join(group, name);
      return CONFIG_EXTENSION.test(name) ? [path] : this.allFiles(path);
    });
  }

  file(given: string): ConfigFile | undefined {
    const stem = posix.normalize(given.replace(CONFIG_EXTENSION, ''));
    if (!this.#files.has(stem)) this.#files.set(stem, this.#read(stem));
    return this.#files.get(stem);
  }

  #read(stem: string): ConfigFile | undefined {
    const [group, base] = [posix.dirname(stem), posix.basename(stem)];
    const [path, twin] = (this.#list(group) ?? [])
      .filter((name) => name !== base && name.replace(CONFIG_EXTENSION, '') === base)
      .map((name) => posix.join(group, name));
    if (path === undefined) return undefined;
    if (twin !== undefined) {
      this.#faults.add(this.nameOf(path), `${this.nameOf(twin)} has the same name. Keep one of the two.`);
    }
    return readConfigFile(join(this.path, path), this.nameOf(path), this.#faults);
  }

  #list(group: string): string[] | undefined {
    if (this.#listings.has(group)) return this.#listings.get(group);
    let names: string[] | undefined;
    try {
      names = readdirSync(join(this.path, group))
        .filter((name) => !name.startsWith('.'))
        .sort();
    } catch (error) {
      // Passing over a folder that is there would run the job without its settings.
      if (/^(EACCES|EPERM|EIO)$/.test(codeOf(error) ?? '')) this.#faults.add(this.nameOf(group), messageOf(error));
    }
    this.#listings.set(group, names);
    return names;
  }
}
