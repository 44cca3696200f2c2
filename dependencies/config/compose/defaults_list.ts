import { posix } from 'node:path';
import { unknownName } from '../../errors/suggest.ts';
import type { Faults } from '../faults.ts';
import type { ConfigFile } from '../files/config_file.ts';
import type { ConfigFolder } from '../files/folder.ts';
import { MANDATORY, MOST_NESTING } from '../nodes.ts';
import type { Variables } from '../request.ts';
import { variable } from '../variables.ts';
import { type Choice, type Entry, entriesOf, SELF } from './defaults_entries.ts';

/** A file's own content, and the key that it goes under: `''` for the top. */
export interface Piece {
  readonly file: ConfigFile;
  readonly package: string;
}

/** An `override` entry, or an argument that picks or deletes a group's option. */
export interface Selection {
  readonly place: string;
  readonly choice: Choice;
  readonly deletes?: boolean;
  used?: boolean;
}

/** The group and package that a defaults list's entries are relative to. */
interface Scope {
  readonly group: string;
  readonly package: string;
}

/** What the whole composition has settled before any defaults list is read. */
export interface Given {
  readonly selections: ReadonlyMap<string, Selection>;
  /** Takes the place of any entry's choice of `env`: the environment, after those that it extends. */
  readonly environments: readonly string[] | undefined;
  readonly variables: Variables;
}

/** In a defaults list, stands for files that the caller expands. */
export type Insertion = () => Piece[];

const GLOBAL = '_global_';
const MOST_FILES = 10_000;

const asPackage = (group: string): string => group.replace(/^\//, '').replaceAll('/', '.');
const groupOf = (path: string): string => path.slice(0, Math.max(path.lastIndexOf('/'), 0));
const inScope = (scope: Scope, path: string): string =>
  path.startsWith('/') ? path.slice(1) : posix.join(scope.group, path);

function packageIn(parent: string, name: string): string {
  const joined = [parent, name].filter((part) => part !== '').join('.');
  const global = joined.lastIndexOf(GLOBAL);
  return global < 0 ? joined : joined.slice(global + GLOBAL.length + 1);
}

/** Where a file goes by its `# @package` line, if it has one. */
export function headerPackage(file: ConfigFile, group: string): string | undefined {
  return file.package === undefined ? undefined : packageIn('', file.package.replace('_group_', asPackage(group)));
}

/** Turns defaults lists into the files to merge. As in Hydra, later entries go first, so that they can override. */
export class DefaultsLists {
  /** The option that each group ended with, by the key that overrides it, such as `db` or `db@backup`. */
  readonly chosen = new Map<string, Choice>();
  /** Some file could not be found. */
  incomplete = false;
  readonly #folder: ConfigFolder;
  readonly #faults: Faults;
  readonly #given: Given;
  readonly #overrides = new Map<string, Selection>();
  readonly #open: ConfigFile[] = [];
  #files = 0;

  constructor(folder: ConfigFolder, faults: Faults, given: Given) {
    this.#folder = folder;
    this.#faults = faults;
    this.#given = given;
  }

  get unusedOverrides(): [string, Selection][] {
    return [...this.#overrides].filter(([, { used }]) => !used);
  }

  expand(file: ConfigFile, scope: Scope, appended: readonly (Entry | Insertion)[] = []): Piece[] {
    if (this.#open.includes(file)) {
      const circle = [...this.#open.slice(this.#open.indexOf(file)), file].map(({ name }) => name);
      return this.#fail(file.name, `Defaults lists go in a circle: ${circle.join(' -> ')}.`);
    }
    if (this.#open.length > MOST_NESTING || ++this.#files > MOST_FILES) {
      return this.#fail(undefined, `Defaults lists nest over ${MOST_NESTING} deep, or pick over ${MOST_FILES} files.`);
    }
    const listed = entriesOf(file, this.#faults);
    for (const { choice = null, ...entry } of listed.filter(({ override }) => override)) {
      const key = this.#keyOf(entry, scope);
      if (!this.#overrides.has(key)) this.#overrides.set(key, { place: entry.place, choice });
    }
    const self = (): Piece[] => [{ file, package: scope.package }];
    const own = listed.filter(({ override }) => !override).map((entry) => (entry.path === SELF ? self : entry));
    const steps = [...own, ...(own.includes(self) ? [] : [self]), ...appended].reverse();
    this.#open.push(file);
    const expanded = steps.map((step) => (typeof step === 'function' ? step() : this.#entry(step, scope)));
    const pieces = expanded.map((done) => (typeof done === 'function' ? done() : done));
    this.#open.pop();
    return pieces.reverse().flat();
  }

  #fail(place: string | undefined, message: string): Piece[] {
    this.#faults.add(place, message);
    this.incomplete = true;
    return [];
  }

  #packageOf(entry: Entry, scope: Scope, group: string, file?: ConfigFile): string {
    const absolute = inScope(scope, group);
    if (entry.package === undefined) {
      return (file && headerPackage(file, absolute)) ?? packageIn(scope.package, asPackage(group));
    }
    return packageIn(scope.package, entry.package.replace('_group_', `${GLOBAL}.${asPackage(absolute)}`));
  }

  #keyOf(entry: Entry, scope: Scope): string {
    const [group, name] = [inScope(scope, entry.path), this.#packageOf(entry, scope, entry.path)];
    return name === asPackage(group) ? group : `${group}@${name || GLOBAL}`;
  }

  /** An entry that holds an interpolation waits until its neighbours have chosen. */
  #entry(entry: Entry, scope: Scope): Piece[] | Insertion {
    const [key, group] = [this.#keyOf(entry, scope), inScope(scope, entry.path)];
    if (entry.choice === undefined) {
      const include = (): Piece[] => this.#include(entry, scope, this.#interpolate(entry.path, entry.place));
      return entry.path.includes('${') ? include : include();
    }
    const [argument, override] = [this.#given.selections.get(key), this.#overrides.get(key)];
    if (override) override.used = true;
    let choice = override ? override.choice : entry.choice;
    if (argument && (!argument.deletes || argument.choice === null || argument.choice === choice)) {
      argument.used = true;
      if (argument.deletes) return [];
      choice = argument.choice;
    }
    const place = (argument ?? override ?? entry).place;
    const environments = group === 'env' ? this.#given.environments : undefined;
    if (environments) choice = environments.at(-1) ?? null;

    const pick = (picked: Choice): Piece[] => {
      if (this.chosen.has(key) && !Array.isArray(picked)) {
        return this.#fail(place, `The group ${key} is picked twice. To change its option, write 'override ${key}: …'.`);
      }
      this.chosen.set(key, picked);
      if (picked === MANDATORY) {
        return this.#fail(place, `Pick an option with ${key}=NAME: ${this.#folder.options(group).join(', ')}.`);
      }
      // An environment's file may be in another folder.
      const given = { ...entry, place, optional: entry.optional || environments !== undefined };
      const options = [...(environments ?? [picked ?? []].flat())].reverse();
      return options
        .map((option) => this.#include(given, scope, `${entry.path}/${option}`, entry.path))
        .reverse()
        .flat();
    };
    const template = choice;
    if (typeof template !== 'string' || !template.includes('${')) return pick(choice);
    return () => pick(this.#interpolate(template, place));
  }

  #interpolate(text: string, place: string): string {
    return text.replace(/\$\{([^{}]*)\}/g, (whole, key: string) => {
      const [, name, , fallback] = /^oc\.env:\s*(\w+)\s*(?:,\s*(['"]?)(.*?)\2\s*)?$/.exec(key) ?? [];
      const choice = name ? (variable(this.#given.variables, name) ?? fallback) : this.chosen.get(key);
      if (choice !== undefined) return String(choice);
      const groups = [...this.chosen.keys()].join(', ');
      this.#fail(place, name ? `The variable ${name} is not set.` : `${whole} must name one of the groups: ${groups}.`);
      return whole;
    });
  }

  #include(entry: Entry, scope: Scope, given: string, group = groupOf(given)): Piece[] {
    const [path, absolute] = [inScope(scope, given), inScope(scope, group)];
    const file = this.#folder.file(path);
    if (file) return this.expand(file, { group: absolute, package: this.#packageOf(entry, scope, group, file) });
    if (entry.optional || given.includes('${')) return [];
    const folder = groupOf(path);
    const unknown = unknownName('option', posix.basename(path), this.#folder.options(folder));
    return this.#fail(entry.place, `There is no ${this.#folder.nameOf(path)}.yaml. ${unknown}`);
  }
}
