import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { unknownName } from '../../errors/suggest.ts';
import { Faults } from '../faults.ts';
import { type ConfigFile, displayName, readConfigFile } from '../files/config_file.ts';
import type { ConfigFolder } from '../files/folder.ts';
import { copyOf, MANDATORY, mapNode, type Node, nestedUnder } from '../nodes.ts';
import type { ConfigRequest, OverrideArgument, Variables } from '../request.ts';
import type { Choice, Entry } from './defaults_entries.ts';
import { DefaultsLists, headerPackage, type Insertion, type Piece } from './defaults_list.ts';
import { configFolders, DEFAULT_ENV, environmentsIn, lineageOf } from './environments.ts';
import { type SortedArguments, sortArguments } from './group_arguments.ts';

export interface FileLayers {
  readonly env: string;
  /** The environment after those that it extends. */
  readonly lineage: readonly string[];
  /** Lowest first. */
  readonly layers: readonly Node[];
  /** The option of each group. */
  readonly chosen: ReadonlyMap<string, Choice>;
  /** The arguments that are left to set values. */
  readonly values: readonly OverrideArgument[];
  /** A file is missing or broken, so faults about absent keys would mislead. */
  readonly incomplete: boolean;
}

const TOP = { group: '', package: '' };
const NO_FILE: ConfigFile = {
  path: '',
  name: '',
  content: mapNode([], { place: '', role: 'shared' }),
  package: undefined,
  broken: false,
};

const realPath = (path: string): string => (existsSync(path) ? realpathSync(path) : path);

/** Finds layers 2 to 7: the files. */
class FileFinder {
  readonly #request: ConfigRequest;
  readonly #variables: Variables;
  readonly #faults: Faults;
  readonly #folders: ConfigFolder[];
  readonly #arguments: SortedArguments;
  readonly #jobGroup: string | undefined;
  readonly #isTree: boolean;
  readonly #lists: DefaultsLists[] = [];
  #incomplete = false;

  constructor(request: ConfigRequest, variables: Variables, treeOnly: boolean, faults: Faults) {
    this.#request = request;
    this.#variables = variables;
    this.#faults = faults;
    this.#isTree = treeOnly;
    this.#folders = configFolders(request, variables, faults);
    this.#jobGroup = request.job === undefined ? undefined : `jobs/${request.job}`;
    const picksEnv = !treeOnly || this.#folders.some((folder) => folder.hasGroup('env'));
    this.#arguments = sortArguments(request.overrides ?? [], this.#folders, picksEnv, faults);
  }

  find(): FileLayers {
    const [folders, faults] = [this.#folders, this.#faults];
    const known = environmentsIn(folders, this.#request.job);
    const listed = folders.map((folder) => this.#listedEnvironment(folder));
    const env = this.#environment(
      known,
      listed.findLast((choice) => choice !== undefined),
    );
    const lineageBy = (...groups: string[]): string[] =>
      known.includes(env) ? lineageOf(env, folders, groups, known, faults) : [];
    const lineage = lineageBy('env');
    const jobLineage = this.#jobGroup === undefined ? [] : lineageBy('env', this.#jobGroup);
    const pieces = folders.flatMap((folder, at) => this.#pieces(folder, listed[at] !== undefined, lineage, jobLineage));
    this.#reportUnused();
    const { confDir } = this.#request;
    if (
      confDir !== undefined &&
      this.#isTree &&
      folders.at(-1)?.hasGroup('') &&
      pieces.every(({ file }) => file === NO_FILE)
    ) {
      this.#fail('--conf-dir', `${confDir} has no config.yaml. Name another root file with --config-name.`);
    }

    const environmentFiles = new Set(
      folders.flatMap((folder) => [
        ...lineage.map((name) => folder.file(`env/${name}`)),
        ...jobLineage.map((name) => folder.file(`${this.#jobGroup}/${name}`)),
      ]),
    );
    return {
      env,
      lineage: lineage.length > 0 ? lineage : [env],
      layers: pieces.map((piece) => this.#layerOf(piece, environmentFiles.has(piece.file))),
      chosen: new Map(this.#lists.flatMap(({ chosen }) => [...chosen])),
      values: this.#arguments.values,
      incomplete:
        this.#incomplete ||
        this.#lists.some(({ incomplete }) => incomplete) ||
        folders.some(({ isBroken }) => isBroken) ||
        pieces.some(({ file }) => file.broken),
    };
  }

  #fail(place: string | undefined, message: string): void {
    this.#faults.add(place, message);
    this.#incomplete = true;
  }

  #rootOf(folder: ConfigFolder): ConfigFile {
    const name = folder === this.#folders.at(-1) ? this.#request.configName : undefined;
    const file = folder.file(name ?? 'config');
    if (name !== undefined && !file) this.#fail('--config-name', unknownName('root file', name, folder.options('')));
    return file ?? NO_FILE;
  }

  /** A group from `+group=option` joins the defaults list of the highest folder that has the group. */
  #appendedTo(folder: ConfigFolder): Entry[] {
    const home = (group: string): ConfigFolder | undefined => this.#folders.findLast((it) => it.hasGroup(group));
    return this.#arguments.appended.filter(({ path }) => path === 'env' || home(path) === folder);
  }

  /** What the folder's defaults lists pick for `env`, or `undefined` if they do not name it. */
  #listedEnvironment(folder: ConfigFolder): Choice | undefined {
    const selections = new Map([...this.#arguments.selections].map(([key, selection]) => [key, { ...selection }]));
    const trial = new DefaultsLists(folder, new Faults(), {
      selections,
      environments: undefined,
      variables: this.#variables,
    });
    const appended = this.#appendedTo(folder).filter(({ path }) => path !== 'env');
    trial.expand(this.#rootOf(folder), TOP, appended);
    return [...trial.chosen].find(([key]) => /^env(@|$)/.test(key))?.[1];
  }

  #environment(known: readonly string[], listed: Choice | undefined): string {
    const { env, envMayLackFile } = this.#request;
    const named = [
      ...(env === undefined ? [] : [{ name: env, place: `--env ${env}` }]),
      ...this.#arguments.environments,
    ];
    const other = named.find(({ name }) => name !== named[0]?.name);
    if (other) this.#fail(other.place, `It disagrees with ${named[0]?.place}. Name one environment.`);
    const { SUBMIT_ENV } = this.#variables;
    if (SUBMIT_ENV) named.push({ name: SUBMIT_ENV, place: 'SUBMIT_ENV' });
    if (listed != null) named.push({ name: String(listed), place: 'the defaults list' });
    const [first] = named;
    if (!first) return DEFAULT_ENV;
    if (first.name === MANDATORY) this.#fail(first.place, `Pick an environment with --env NAME: ${known.join(', ')}.`);
    else if (!known.includes(first.name) && !envMayLackFile) {
      this.#fail(first.place.startsWith('--') ? undefined : first.place, unknownName('environment', first.name, known));
    }
    return first.name;
  }

  #pieces(folder: ConfigFolder, listsEnv: boolean, lineage: string[], jobLineage: string[]): Piece[] {
    const given = { selections: this.#arguments.selections, environments: lineage, variables: this.#variables };
    const lists = new DefaultsLists(folder, this.#faults, given);
    this.#lists.push(lists);
    if (!listsEnv) lists.chosen.set('env', lineage.at(-1) ?? DEFAULT_ENV);
    const expandAll = (files: readonly (ConfigFile | undefined)[], group: string): Piece[][] =>
      files
        .toReversed()
        .map((file) => (file ? lists.expand(file, { group, package: headerPackage(file, group) ?? '' }) : []))
        .reverse();
    const filesOf = (group: string | undefined, names: readonly string[]): Piece[] =>
      group === undefined
        ? []
        : expandAll(
            names.map((name) => folder.file(`${group}/${name}`)),
            group,
          ).flat();

    // Higher layers are expanded first, so that their `override` entries win.
    const extraFiles = folder === this.#folders.at(-1) ? this.#extraFiles(lineage, jobLineage) : [];
    const extra = expandAll(extraFiles, '');
    const jobEnv = filesOf(this.#jobGroup, jobLineage);
    const joinsDefaults = !listsEnv && folder.file(`env/${lineage.at(-1)}`)?.package !== undefined;
    let env = listsEnv || joinsDefaults ? [] : filesOf('env', lineage);
    const job = filesOf(this.#jobGroup, ['config']);

    const appended: (Entry | Insertion)[] = this.#appendedTo(folder).filter(({ path }) => path !== 'env');
    if (joinsDefaults) {
      const at = this.#appendedTo(folder).findIndex(({ path }) => path === 'env');
      appended.splice(at < 0 ? appended.length : at, 0, () => {
        env = filesOf('env', lineage);
        return [...job, ...env];
      });
    }
    const root = this.#rootOf(folder);
    const base = lists.expand(root, { ...TOP, package: headerPackage(root, '') ?? '' }, appended);
    const lower = [...base, ...(joinsDefaults ? [] : [...job, ...env]), ...jobEnv];
    const taken = new Set(extra.length === 0 ? [] : lower.map(({ file }) => realPath(file.path)));
    return [...lower, ...extra.filter((_, at) => !taken.has(realPath(extraFiles[at]?.path ?? ''))).flat()];
  }

  /** Those of `--conf-file`, but for the ones that are a lower layer already. */
  #extraFiles(lineage: string[], jobLineage: string[]): ConfigFile[] {
    const { confFiles = [], projectDir } = this.#request;
    if (confFiles.length === 0) return [];
    const jobStems = this.#jobGroup ? ['config', ...jobLineage].map((name) => `${this.#jobGroup}/${name}`) : [];
    const stems = [...lineage.map((name) => `env/${name}`), ...jobStems];
    const lower = this.#folders.flatMap((folder) => [this.#rootOf(folder), ...stems.map((stem) => folder.file(stem))]);
    const taken = new Set(lower.map((file) => realPath(file?.path ?? '')));
    return confFiles.flatMap((given) => {
      const path = resolve(given);
      if (taken.has(realPath(path))) return [];
      taken.add(realPath(path));
      return [readConfigFile(path, displayName(path, projectDir), this.#faults)];
    });
  }

  #reportUnused(): void {
    const chosen = this.#lists.flatMap((lists) => [...lists.chosen.keys()]);
    const unused = [...this.#arguments.selections, ...this.#lists.flatMap((lists) => lists.unusedOverrides)];
    for (const [key, { place, choice, deletes }] of unused.filter(([, { used }]) => !used)) {
      const others = chosen.filter((other) => other !== key && other.split('@')[0] === key.split('@')[0]);
      const addIt = deletes || !place.startsWith('argument') ? '' : ` To add it, write +${key}=${choice}.`;
      const advice = others.length > 0 ? ` Did you mean ${others.join(' or ')}?` : addIt;
      this.#faults.add(place, `No defaults list picks ${key}${deletes && choice ? `: ${choice}` : ''}.${advice}`);
    }
  }

  #layerOf({ file, package: name }: Piece, isEnvironment: boolean): Node {
    const isOwn = this.#jobGroup !== undefined && this.#folders.some((it) => it.holds(this.#jobGroup ?? '', file));
    const content = copyOf(file.content, isOwn ? 'own' : 'shared');
    if (content.kind === 'map') {
      const misplaced = name === '' && !isEnvironment ? content.entries.get('extends') : undefined;
      if (misplaced) {
        this.#faults.add(
          misplaced.origin.place,
          "'extends' works only in the files of the environment that --env names.",
        );
      }
      const reserved = [
        'defaults',
        ...(name === '' ? ['hydra'] : []),
        ...(name === '' || isEnvironment ? ['extends'] : []),
      ];
      for (const key of reserved) content.entries.delete(key);
    }
    return nestedUnder(name === '' ? [] : name.split('.'), content);
  }
}

export const findFileLayers = (
  request: ConfigRequest,
  variables: Variables,
  treeOnly: boolean,
  faults: Faults,
): FileLayers => new FileFinder(request, variables, treeOnly, faults).find();
